using System.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>How finely the solver works. Held fixed, it makes the solution smooth in the parameters.</summary>
/// <param name="Draws">Draws of the rivals' costs, a power of two.</param>
/// <param name="Nodes">Own costs at which each firm's price is solved.</param>
/// <param name="Bins">Points onto which each sum of rivals' appeal is condensed, a multiple of eight.</param>
/// <param name="Factors">Values of the score common to all firms; one where costs are independent.</param>
internal sealed record Resolution(int Draws, int Nodes, int Bins, int Factors = 1)
{
    // Above this ασ, appeals span so many orders of magnitude that they need more draws and bins.
    private const double WideSpread = 2;

    // Shoppers can make prices jump, which takes more nodes.
    private const int ShopperNodes = 49;

    // With one rival, nothing but that rival's cost smooths its decision to revise, and prices bend sharply.
    // A pool gets the duopoly's grids if more than this share of all buyers face two firms in it.
    private const double ManyDuopolies = 0.25;
    private const int DuopolyNodes = 97;
    private const int DuopolyBins = 128;

    // Under this many draws, sampling error swamps that of the grids, which can then be coarser too.
    private const int FewDraws = 2048;
    private const int CoarseNodes = 33;
    private const int CoarseBins = 32;

    // With 6.5/√(1 − ρ) common scores on each side of zero, they lie 0.85 standard deviations of a belief apart.
    private const double FactorsEachSide = 6.5;

    private static readonly Resolution Ordinary = new(Draws: 4096, Nodes: 25, Bins: 40);
    private static readonly Resolution Wide = Ordinary with { Draws = 16384, Bins = 64 };

    /// <summary>Enough for markups to about 1e-4 in ordinary markets.</summary>
    public static Resolution For(OfferGame game, IReadOnlyList<Lineup> lineups)
    {
        var spread = game.HighestAlpha * game.Firms.Max(firm => firm.Cost.Sd);
        var resolution = spread > WideSpread ? Wide : Ordinary;
        if (game.Shoppers is not null)
        {
            resolution = resolution with { Nodes = ShopperNodes };
        }

        var duopolyShare = lineups.Where(lineup => lineup.Size == 2).Sum(lineup => lineup.Share);
        if (duopolyShare > ManyDuopolies)
        {
            resolution = resolution with { Nodes = DuopolyNodes, Bins = DuopolyBins };
        }

        if (game.CostCorrelation > 0)
        {
            resolution = resolution with { Factors = FactorsFor(game.CostCorrelation) };
        }

        return resolution;
    }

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
        // With T types there are T(T + 3)/2 sums: one without each type, and one without each pair of types.
        double types = pool.SelectMany(lineup => lineup.Types).Distinct().Count();
        return Factors * types * (types + 3) * ((Draws / 2.0) + (Nodes * Bins));
    }

    /// <summary>Four times the draws and half the spacing of every grid.</summary>
    public Resolution Finer() => new(4 * Draws, (2 * Nodes) - 1, 2 * Bins, (2 * Factors) - 1);

    /// <summary>At least this many draws. With few draws the grids are coarser too, except a duopoly's.</summary>
    public Resolution WithDraws(int draws)
    {
        var resolution = this with { Draws = (int)BitOperations.RoundUpToPowerOf2((uint)draws) };
        if (draws < FewDraws && Nodes < DuopolyNodes)
        {
            return resolution with { Nodes = Math.Min(Nodes, CoarseNodes), Bins = CoarseBins };
        }

        return resolution;
    }

    // A firm's belief about the common score has standard deviation √(1 − ρ), which the points must resolve.
    private static int FactorsFor(double correlation) =>
        1 + (2 * (int)Math.Ceiling(FactorsEachSide / Math.Sqrt(1 - correlation)));
}
