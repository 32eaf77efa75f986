using Counteroffer.Model.Offers.SecondRound.Solver;

namespace Counteroffer.Model.Offers.SecondRound;

/// <summary>
/// A shopper goes back to every firm. Each has news of its cost, sees no rival's offer, and may lower its own.
/// </summary>
internal sealed class SecondRoundProtocol : Protocol
{
    private SecondRoundProtocol() { }

    public static SecondRoundProtocol Instance { get; } = new();

    public override string Name => "second-round";

    public override IReadOnlyList<string> OwnParameters { get; } = ["costNews"];

    public override double HighestLambda => 0.999;

    public override string? ObjectionTo(double lambda, bool ban) =>
        lambda == 1 && !ban
            ? "cannot be 1 under the second-round protocol without a ban: if every buyer comes back, "
                + "no initial offer is too high. Use a value below 1, such as 0.99."
            : null;

    public override Solution Solve(
        OfferGame game,
        Market market,
        ulong seed,
        double accuracy = Solution.DefaultAccuracy,
        CancellationToken cancellation = default
    )
    {
        var (pools, error) = Refinement.Solve(game, market, accuracy, cancellation);
        Quote Quote(int pool, int type, double cost) => pools[pool].Quote(game, type, cost);
        return new Solution(new SecondRoundEquilibrium(game, market, pools), error, Quote);
    }

    public override IOfferSolver Solver(OfferGame typical, Market market, int draws, ulong seed) =>
        new SecondRoundSolver(market, Fineness.Usual);

    public override Func<Market, IOfferSolver> Solvers(
        IReadOnlyList<(OfferGame Game, Market Market)> compared,
        Grade grade,
        ulong seed
    )
    {
        var fineness = grade switch
        {
            Grade.Quick => Fineness.Usual,
            Grade.Check => Fineness.Usual.Finer(),
            _ => Fineness.Usual.Finer().Finer(),
        };
        return market => new SecondRoundSolver(market, fineness);
    }
}
