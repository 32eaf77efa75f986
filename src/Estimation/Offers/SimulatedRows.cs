using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// The moments of buyers who are played from an equilibrium and recorded as the data were. Half of them ask, whatever λ
/// is, and are weighted accordingly, so that rare requests are as well measured as common ones.
/// </summary>
internal static class SimulatedRows
{
    // With so many buyers of each kind, a standard error is itself off by about 1%, and noise in the weight adds less
    // than that to J.
    private const int LeastBuyers = 3000;
    private const int BuyersPerMoment = 150;

    // Where few requests leave a record, more are played, but no more than this share calls for.
    private const double LeastShareRecorded = 0.2;

    // Enough of each kind in a rare lineup to show the spread about its mean.
    private const int LeastPerLineup = 8;

    /// <summary>How many buyers who ask are played, and how many who do not, if every request is recorded.</summary>
    public static int BuyersOfEachKind(IOfferMoments moments) =>
        Math.Max(LeastBuyers, BuyersPerMoment * moments.Names.Count);

    public static SimulatedUnits Of(OfferSample sample, IOfferMoments moments, Equilibrium equilibrium, ulong seed)
    {
        var lineups = sample.Market.Lineups;
        var lambda = equilibrium.Game.Lambda;
        var requests = sample.RepresentativeBuyers.Count(buyer => sample.Data.Asked[buyer] != OfferData.None);
        var shareRecorded =
            lambda > 0 ? Math.Clamp(requests / (lambda * sample.RepresentativeUnits.Length), LeastShareRecorded, 1) : 1;
        var count = BuyersOfEachKind(moments) / shareRecorded;

        // A lineup may be too light to have a representative.
        var everyUnit = sample.RepresentativeUnits.Concat(
            Enumerable.Range(0, sample.Buyers.Length).Except(sample.RepresentativeUnits)
        );
        var unitsOf = everyUnit.ToLookup(unit => sample.LineupOf[unit]);
        var pairs = new int[lineups.Count];
        var units = new List<int>();
        foreach (var (index, lineup) in lineups.Index())
        {
            // The pairs are spread over the lineup's own buyers, whose rounding may differ.
            int[] own = [.. unitsOf[index]];
            pairs[index] = Math.Max(LeastPerLineup, (int)Math.Ceiling(lineup.Share * count));
            for (var row = 0; row < 2 * pairs[index]; row++)
            {
                units.Add(own[(long)(row / 2) * own.Length / pairs[index]]);
            }
        }

        static bool Asks(int row) => row % 2 == 0;
        var played = OfferExperiments.Replay(sample, equilibrium, seed, [.. units], Asks);
        var rows = moments.Observed(played, [.. Enumerable.Range(0, units.Count)]);
        var shares = new double[rows.Length];
        var first = 0;
        foreach (var (index, own) in pairs.Index())
        {
            var end = first + (2 * own);
            for (var row = first; row < end; row++)
            {
                shares[row] = (Asks(row) ? lambda : 1 - lambda) / own;
            }

            Centre(rows.AsSpan(first..end), shares.AsSpan(first..end), lineups[index].Share);
            first = end;
        }

        return SimulatedUnits.Of(rows, shares, sample.Buyers.Length);
    }

    // Takes the lineup's mean out of its rows. Their shares, which add up to one, become shares of the whole sample,
    // with an allowance for the variance that went with the mean.
    private static void Centre(Span<double[]> rows, Span<double> shares, double shareOfLineup)
    {
        // Sums are taken from the first row, so that a constant moment gets exact zeros.
        double[] origin = [.. rows[0]];
        var mean = new double[origin.Length];
        for (var row = 0; row < rows.Length; row++)
        {
            TensorPrimitives.Subtract(rows[row], origin, rows[row]);
            TensorPrimitives.MultiplyAdd(rows[row], shares[row], mean, mean);
        }

        foreach (var row in rows)
        {
            TensorPrimitives.Subtract(row, mean, row);
        }

        TensorPrimitives.Multiply(shares, shareOfLineup / (1 - TensorPrimitives.SumOfSquares<double>(shares)), shares);
    }
}
