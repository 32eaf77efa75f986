using System.Security.Cryptography;
using System.Text.Json;
using Counteroffer.Estimation;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>
/// job.json. It never changes once written, and later releases must read it: see docs/bootstrap.md before changing any
/// type in it.
/// </summary>
/// <param name="Id">Enters the checksum of every saved replicate, which ties the replicate to this job.</param>
/// <param name="CreatedBy">The tool's version, for the record only.</param>
internal sealed record JobFile(int Version, string Id, string CreatedBy, JobIdentity Identity, JobStart Start)
{
    public const int Format = 1;

    /// <summary>The estimator of its replicates, by number. A job that does not say has the first.</summary>
    public int Edition { get; set; } = 1;

    public static JobFile Of(JobIdentity identity, JobStart start, Edition edition = Estimation.Edition.Second)
    {
        var content = JsonSerializer.SerializeToUtf8Bytes(
            new Content(identity, start),
            ResultJson.OneLineOf<Content>()
        );
        var id = Convert.ToHexStringLower(SHA256.HashData(content));
        return new JobFile(Format, id, Tool.Version, identity, start) { Edition = (int)edition };
    }

    /// <summary>What the id is the hash of.</summary>
    internal sealed record Content(JobIdentity Identity, JobStart Start);
}
