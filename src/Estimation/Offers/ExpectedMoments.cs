using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>For each equilibrium right beside the centre, how far its mean moments lie above the centre's.</summary>
/// <param name="shares">Each lineup's share of the mean.</param>
/// <param name="threads">The most to use. No result depends on it.</param>
internal delegate double[][] MomentChanges(Equilibrium centre, Equilibrium[] nearby, double[] shares, int threads);

/// <summary>The model's side of a protocol's moments, on one set of draws. Threads may share it.</summary>
/// <param name="ByLineup">For any equilibrium, the expected row of each lineup.</param>
internal sealed record ExpectedMoments(Func<Equilibrium, double[][]> ByLineup)
{
    /// <summary>Works by the moments' derivatives; null if the protocol has none.</summary>
    public MomentChanges? Changes { get; init; }

    /// <summary>From how many nearby equilibria on that is quicker than playing each.</summary>
    public int LeastProbes { get; init; }
}
