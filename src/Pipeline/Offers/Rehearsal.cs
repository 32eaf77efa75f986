using System.Runtime.CompilerServices;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// A tiny study on a spare thread, whose result is thrown away. Most of a short estimate's time goes to
/// compiling, and this has the solver and the estimator compiled while the main thread reads the data.
/// </summary>
internal static class Rehearsal
{
    private static int started;

    public static void Start(ProtocolEstimation protocol)
    {
        var isFirstInProcess = Interlocked.Exchange(ref started, 1) == 0;

        // A native build has nothing left to compile.
        if (isFirstInProcess && RuntimeFeature.IsDynamicCodeCompiled)
        {
            _ = Task.Run(() => Play(protocol));
        }
    }

    // The numbers here matter only in being small and easy to solve.
    private static void Play(ProtocolEstimation protocol)
    {
        var firm = new FirmType("A", 0, new NormalCost(1, 0.5)) { CostNews = 0.3 };
        var game = new OfferGame
        {
            Protocol = protocol.Protocol,
            Alpha = 2,
            Lambda = 0.5,
            Firms = [firm],
        };
        var market = Market.Of(3);
        var equilibrium = game.Protocol.Solver(game, market, draws: 256, seed: 0).Solve(game);
        var (data, types) = SyntheticOffers.Draw(equilibrium, buyers: 200, seed: 0);
        var specification = new OfferSpecification
        {
            Template = game,
            GroupOfFirm = types,
            Recorded = protocol.Reads ?? default,
            Draws = 64,
        };
        var problem = OfferProblem.Create(data, specification, seed: 0);
        var options = new EstimationOptions
        {
            Threads = 1,
            SimulationReplicates = 2,
            MaxIterations = 3,
        };
        _ = MomentEstimator.Estimate(problem, options);

        // What follows a search is rehearsed too.
        var certificate = Certificate.Of(equilibrium, 0, seed: 0);
        _ = ResultJson.NodeOf(certificate);
        _ = equilibrium.Outcomes(new DrawPlan(market.Lineups, draws: 64, leastEach: 8, seed: 0));
    }
}
