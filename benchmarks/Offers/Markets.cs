using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Benchmarks.Offers;

/// <summary>The markets and data that are timed.</summary>
internal static class Markets
{
    public static OfferGame EightFirms { get; } =
        new()
        {
            Alpha = 50,
            Lambda = 0.6,
            Firms = [new FirmType("A", 0, new NormalCost(1, 0.02))],
        };

    public static Equilibrium Exact { get; } =
        Refinement.Solve(EightFirms, Market.Of(8), 1, accuracy: 1e-5).Equilibrium;

    public static OfferData Buyers(int count) => SyntheticOffers.Draw(Exact, count, 1).Data;

    /// <summary>
    /// 10,000 buyers of the eight-firm market: the reference file if it lies beside the checkout, else a simulated one.
    /// </summary>
    public static string EightFirmFile(string scratch)
    {
        var path = Path.GetFullPath("../shared/reference/offers-eight-firms.csv.gz");
        if (!File.Exists(path))
        {
            path = Path.Combine(scratch, "offers.csv.gz");
            OfferWriter.Write(path, Buyers(10_000));
        }

        return path;
    }

    /// <summary>Equal firms, with start values from the data.</summary>
    public static OfferProblem Problem(OfferData data) =>
        OfferProblem.Create(
            data,
            new OfferSpecification
            {
                Template = new OfferGame
                {
                    Alpha = double.NaN,
                    Lambda = double.NaN,
                    Firms = [new FirmType("A", 0, new NormalCost(double.NaN, double.NaN))],
                },
                GroupOfFirm = new int[data.FirmNames.Count],
            },
            1
        );

    /// <summary>Firms that each have their own δ, mean cost and spread.</summary>
    public static OfferProblem Named(int firms)
    {
        static FirmType Firm(int i) => new($"F{i}", Math.Sin(i) / 2, new NormalCost(1 + (Math.Cos(2 * i) / 200), 0.02));

        var game = EightFirms with { Firms = [.. Enumerable.Range(0, firms).Select(Firm)] };
        var market = Market.Of([.. game.Firms.Select(_ => 1)]);
        var (data, types) = SyntheticOffers.Draw(EquilibriumSolver.For(game, market, 1).Solve(game), 2000, 1);
        return OfferProblem.Create(data, new OfferSpecification { Template = game, GroupOfFirm = types }, 1);
    }
}
