using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>The two expectations that a first-order condition is made of, in docs/model.md (5).</summary>
/// <param name="Demand">S₁, the weighted sum of the firm's demand D.</param>
/// <param name="Squared">S₂, the weighted sum of D², with the term for an asked rival's reaction.</param>
internal record struct DemandSums(double Demand, double Squared)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double weight, DemandSums sums)
    {
        Demand += weight * sums.Demand;
        Squared += weight * sums.Squared;
    }
}
