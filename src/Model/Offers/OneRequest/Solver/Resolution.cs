using System.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>How finely the solver works. Held fixed, it makes the solution smooth in the parameters.</summary>
/// <param name="Draws">Draws of the rivals' costs, a power of two.</param>
/// <param name="Nodes">Own costs at which each firm's price is solved.</param>
/// <param name="Bins">Points onto which each sum of rivals' appeal is condensed, a multiple of eight.</param>
/// <param name="Factors">Values of the score common to all firms; one where costs are independent.</param>
internal sealed record Resolution(int Draws, int Nodes, int Bins, int Factors = 1)
{
    /// <summary>Enough for markups to about 1e-4 in ordinary markets.</summary>
    public static Resolution For(OfferGame game, IReadOnlyList<Lineup> lineups)
    {
        var spread = game.HighestAlpha * game.Firms.Max(firm => firm.Cost.Sd);
        var (draws, nodes, bins) = (spread > 2 ? 16384 : 4096, game.Shoppers is null ? 25 : 49, spread > 2 ? 64 : 40);

        // With one rival, nothing but that rival's cost smooths its decision to revise, and prices bend sharply.
        if (lineups.Where(lineup => lineup.Size == 2).Sum(lineup => lineup.Share) > 0.25)
        {
            (nodes, bins) = (97, 128);
        }

        return new Resolution(draws, nodes, bins, game.CostCorrelation > 0 ? FactorsFor(game.CostCorrelation) : 1);
    }

    /// <summary>A firm's belief about the common score has standard deviation √(1 − ρ), which the points must resolve.</summary>
    public static int FactorsFor(double correlation) => 1 + (2 * (int)Math.Ceiling(6.5 / Math.Sqrt(1 - correlation)));

    /// <summary>As fine as each of two.</summary>
    public static Resolution Finest(Resolution a, Resolution b) =>
        new(
            Math.Max(a.Draws, b.Draws),
            Math.Max(a.Nodes, b.Nodes),
            Math.Max(a.Bins, b.Bins),
            Math.Max(a.Factors, b.Factors)
        );

    /// <summary>Roughly how many sums and table entries one iteration takes.</summary>
    public double Work(IReadOnlyList<Lineup> pool)
    {
        double types = pool.SelectMany(lineup => lineup.Types).Distinct().Count();
        return Factors * types * (types + 3) * ((Draws / 2.0) + (Nodes * Bins));
    }

    /// <summary>Four times the draws and half the spacing of every grid.</summary>
    public Resolution Finer() => new(4 * Draws, (2 * Nodes) - 1, 2 * Bins, (2 * Factors) - 1);

    /// <summary>Under 2,048 draws, sampling error swamps that of the grids, which are then coarser too.</summary>
    public Resolution WithDraws(int draws) =>
        (draws < 2048 && Nodes < 97 ? this with { Nodes = Math.Min(Nodes, 33), Bins = 32 } : this) with
        {
            Draws = (int)BitOperations.RoundUpToPowerOf2((uint)draws),
        };
}
