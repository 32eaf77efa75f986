using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest.Reference;
using Counteroffer.Model.Offers.OneRequest.Solver;
using Counteroffer.Model.Offers.SecondRound;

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

    public static OfferGame EightFirmsInASecondRound { get; } =
        EightFirms with
        {
            Protocol = SecondRoundProtocol.Instance,
            Firms = [EightFirms.Firms[0] with { CostNews = 0.01 }],
        };

    public static Equilibrium Exact { get; } =
        Refinement.Solve(EightFirms, Market.Of(8), 1, accuracy: 1e-5).Equilibrium;

    /// <summary>The yardstick of all timings.</summary>
    public static object ReferenceSolve() =>
        new ReferenceSolver(EightFirms, Market.Of(8).Lineups, new ReferenceSettings(), 1).Solve();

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
    /// <param name="equal">The game whose first firm they vary.</param>
    public static OfferProblem Named(int firms, OfferGame equal)
    {
        FirmType Firm(int i) =>
            equal.Firms[0] with
            {
                Name = $"F{i}",
                Delta = Math.Sin(i) / 2,
                Cost = new NormalCost(1 + (Math.Cos(2 * i) / 200), 0.02),
            };

        var game = equal with { Firms = [.. Enumerable.Range(0, firms).Select(Firm)] };
        var market = Market.Of([.. game.Firms.Select(_ => 1)]);
        var (data, types) = SyntheticOffers.Draw(
            game.Protocol.Solve(game, market, 1, accuracy: 1).Equilibrium,
            2000,
            1
        );
        return OfferProblem.Create(data, new OfferSpecification { Template = game, GroupOfFirm = types }, 1);
    }
}
