using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>
/// The uses of one replicate's seed. Saved replicates depend on these numbers: add to them, but change none.
/// </summary>
internal static class ReplicateStreams
{
    /// <summary>Which units or clusters are drawn.</summary>
    public const int Resampling = 0;

    /// <summary>The model's fresh simulation draws.</summary>
    public const int Redrawing = 1;

    /// <summary>A simulated sample, and the whole estimation on it.</summary>
    public const int Experiment = 2;

    /// <summary>The seed of one use in one replicate, from the seed of all replicates.</summary>
    public static ulong Seed(ulong seed, int replicate, int stream) =>
        SeededRandom.Derive(SeededRandom.Derive(seed, replicate), stream);
}
