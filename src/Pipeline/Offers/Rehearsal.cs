using System.Text.Json;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Model.Offers.Solver;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// A tiny study on a spare thread, whose result is thrown away. Most of a short estimate's time goes to
/// compiling, and this has the solver and the estimator compiled while the main thread reads the data.
/// </summary>
internal static class Rehearsal
{
    private static int started;

    public static void Start()
    {
        if (Interlocked.Exchange(ref started, 1) == 0)
        {
            _ = Task.Run(Play);
        }
    }

    private static void Play()
    {
        var (game, market) = (
            new OfferGame
            {
                Alpha = 2,
                Lambda = 0.5,
                Firms = [new FirmType("A", 0, new NormalCost(1, 0.5))],
            },
            Market.Of(3)
        );
        var equilibrium = new EquilibriumSolver(market, [new Resolution(256, 17, 16)], 0).Solve(game);
        var (data, types) = SyntheticOffers.Draw(equilibrium, 200, withChoices: true, 0);
        var problem = OfferProblem.Create(
            data,
            new OfferSpecification
            {
                Template = game,
                GroupOfFirm = types,
                Draws = 64,
            },
            0
        );
        _ = MomentEstimator.Estimate(
            problem,
            new EstimationOptions
            {
                Threads = 1,
                SimulationReplicates = 2,
                MaxIterations = 3,
            }
        );
        _ = JsonSerializer.SerializeToNode(Certificate.Of(equilibrium, 0, 0), ResultJson.Options);
        _ = Outcomes.Of(equilibrium, new DrawPlan(market.Lineups, 64, 8, 0));
    }
}
