using Counteroffer.Data;
using Counteroffer.Data.Rows;
using Counteroffer.Model.Numerics;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Segments;

/// <summary>Picks the units that are left out of an estimate.</summary>
internal static class HoldOut
{
    /// <summary>
    /// A share of the clusters, or else of the units. It depends on the seed and the data alone, so all
    /// specifications are judged on the same units.
    /// </summary>
    public static (int[] Kept, int[] HeldOut) Split(int count, UnitTraits traits, double share, ulong seed)
    {
        var stream = SeededRandom.Derive(seed, Streams.HoldOut);
        var groups = Enumerable.Range(0, count).GroupBy(unit => traits.Clusters?[unit] ?? unit).ToArray();
        var shuffled = groups.OrderBy(group => SeededRandom.Derive(stream, group.Key));
        List<int> heldOut = [.. shuffled.Take((int)Math.Round(share * groups.Length)).SelectMany(group => group)];
        if (heldOut.Count == 0 || heldOut.Count == count)
        {
            throw new InputException(
                Invariant($"estimate.holdOut is {share}, which holds out {heldOut.Count} of {count} observations. ")
                    + "Choose a share that leaves some on both sides."
            );
        }

        return ([.. Enumerable.Range(0, count).Except(heldOut)], [.. heldOut.Order()]);
    }
}
