namespace Counteroffer.Pipeline.Jobs;

/// <summary>One of <paramref name="Count"/> equal parts of a job, numbered from 1.</summary>
internal sealed record Shard(int Number, int Count)
{
    /// <summary>
    /// Replicates are dealt to the shards in turn, so that each keeps its shard when the job is extended.
    /// </summary>
    public bool Owns(int index) => index % Count == Number - 1;
}
