using System.Numerics.Tensors;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// Finds the equilibrium of one pool as a fixed point of <see cref="BestReplyMap"/>. One pass of it is called a round.
/// Anderson's method speeds the rounds up. Where it fails they are damped, and where prices outgrow the grids these are
/// widened.
/// </summary>
internal sealed class PoolSearch(OfferGame game, Pool pool, Fineness fineness)
{
    // A mass, the probability at one utility, is a few hundredths. So moments are right to about 1e-11, as their finite
    // differences need.
    private const double Tolerance = 1e-12;

    private const int RememberedRounds = 8;

    // In units of 1 over the lower α. A duopoly's markup is 2.
    private const double FirstHeadroom = 4;
    private const double DistantMarkup = 3.5;

    private const int RoundsWithoutProgress = 12;

    // Each attempt goes this share of the way to the best reply in a round, and starts where the last did best.
    private static readonly (double Damping, int Rounds)[] QuickAttempts = [(1, 60), (0.5, 80)];
    private static readonly (double Damping, int Rounds)[] AllAttempts = [.. QuickAttempts, (0.25, 200), (0.1, 400)];

    private int rounds;

    /// <summary>The most to use. No result depends on it.</summary>
    public int Threads { get; init; } = 1;

    /// <param name="near">A solution for the same pool to start from, at any fineness.</param>
    /// <param name="persist">Whether to go on to the slow attempts.</param>
    public PoolSolution Solve(PoolSolution? near, bool persist)
    {
        var attempts = persist ? AllAttempts : QuickAttempts;
        if (StartFrom(near) is { } warm && Search(warm, attempts) is { Converged: true } solved)
        {
            return solved;
        }

        // The markup of equal firms without private costs.
        var firms = pool.MeanSize + (game.OutsideOption ? 1 : 0);
        return Search(StartWithMarkups((_, alpha) => firms / (firms - 1) / alpha), attempts);
    }

    /// <summary>Searches from prices that are either near cost or far above it, type by type.</summary>
    public PoolSolution SolveFromAfar(Func<int, bool> startsHigh)
    {
        var low = 1 / game.HighestAlpha;
        var high = DistantMarkup / Math.Min(game.Alpha, game.AskerAlpha);
        return Search(StartWithMarkups((type, _) => startsHigh(type) ? high : low), QuickAttempts);
    }

    /// <summary>
    /// One type's best reply to a solution, on grids that reach a further cost; null if there are none.
    /// </summary>
    public Strategy? ReplyCovering(SearchEnd solved, int type, double cost)
    {
        var headroom = solved.Headroom;
        while (Grids.For(game, pool, fineness, headroom, cost) is { } grids)
        {
            var masses = grids.Adopt(solved.Grids, solved.Masses);
            var reply = new BestReplyMap(game, pool, grids, fineness).BestReplies(masses)[type]!;
            if (reply.Initial.Costs[^1] > cost)
            {
                return reply;
            }

            headroom *= 2;
        }

        return null;
    }

    private SearchEnd? StartFrom(PoolSolution? near)
    {
        if (
            near is not { Converged: true, End: { } end }
            || Grids.For(game, pool, fineness, end.Headroom) is not { } grids
        )
        {
            return null;
        }

        if (near.Fineness == fineness)
        {
            return new SearchEnd(grids, end.Headroom, grids.Adopt(end.Grids, end.Masses));
        }

        // Masses do not carry over to another spacing, but the markups at mean costs are a fair start.
        double MarkupOf(int type) => near.Of(type).Markup(near.Of(type).Cost.Mean);
        return StartWithMarkups((type, _) => MarkupOf(type), end.Headroom);
    }

    // The function takes a type and the α of the buyers to whom the price is meant to appeal.
    private SearchEnd? StartWithMarkups(Func<int, double, double> markupOf, double headroom = FirstHeadroom)
    {
        if (Grids.For(game, pool, fineness, headroom) is not { } grids)
        {
            return null;
        }

        PriceCurve Curve(int type, double alpha)
        {
            var markup = Math.Clamp(
                markupOf(type, alpha),
                1 / game.HighestAlpha,
                headroom / Math.Min(game.Alpha, game.AskerAlpha)
            );
            return PriceCurve.WithMarkup(markup, grids.PriceAt(type, 0), grids.PriceStep, grids.PriceCount(type));
        }

        var strategies = new Strategy?[game.Firms.Count];
        foreach (var type in pool.Types)
        {
            var initial = Curve(type, double.Lerp(game.Alpha, game.AskerAlpha, game.Lambda));
            strategies[type] = new Strategy(game.Firms[type].Cost, initial, Curve(type, game.AskerAlpha), !game.Ban);
        }

        return new SearchEnd(grids, headroom, new BestReplyMap(game, pool, grids, fineness).MassesOf(strategies));
    }

    private PoolSolution Search(SearchEnd? start, (double Damping, int Rounds)[] attempts)
    {
        var result = Unsolved();
        foreach (var (damping, mostRounds) in attempts)
        {
            while (start is not null)
            {
                if (Iterate(start, damping, mostRounds) is { } ended)
                {
                    result = ended;
                    break;
                }

                start = Widened(start);
            }

            if (result.Converged || start is null)
            {
                break;
            }

            start = result.End;
        }

        return result;
    }

    private SearchEnd? Widened(SearchEnd start) =>
        Grids.For(game, pool, fineness, 2 * start.Headroom) is { } grids
            ? new SearchEnd(grids, 2 * start.Headroom, grids.Adopt(start.Grids, start.Masses))
            : null;

    // Null if some firm wants a price above its grid.
    private PoolSolution? Iterate(SearchEnd start, double damping, int mostRounds)
    {
        var map = new BestReplyMap(game, pool, start.Grids, fineness) { Threads = Threads };
        var anderson = new Anderson(RememberedRounds, known: []);
        var masses = start.Masses;
        var best = Unsolved() with { End = start };
        var lastRound = rounds + mostRounds;
        var lastProgress = rounds;
        Strategy?[]? strategies = null;
        while (rounds < lastRound && rounds - lastProgress < RoundsWithoutProgress / damping)
        {
            rounds++;
            strategies = map.BestReplies(masses, near: strategies);
            if (!pool.Types.All(type => Covers(strategies[type]!, game.Firms[type])))
            {
                return null;
            }

            var step = map.MassesOf(strategies);
            TensorPrimitives.Subtract(step, masses, step);
            var residual = Math.Abs(TensorPrimitives.MaxMagnitude<double>(step));
            if (residual < best.Residual)
            {
                var end = start with { Masses = masses };
                best = new PoolSolution(pool, fineness, strategies, residual <= Tolerance, residual, rounds, end);
                lastProgress = rounds;
            }

            if (best.Converged || !double.IsFinite(residual))
            {
                break;
            }

            var next = new double[masses.Length];
            TensorPrimitives.Multiply(step, damping, step);
            anderson.Accelerate(masses, step, next);
            TensorPrimitives.Add(masses, next, next);
            masses = next;
        }

        return best with
        {
            Iterations = rounds,
        };
    }

    private static bool Covers(Strategy strategy, FirmType firm)
    {
        var highestCost = firm.Cost.AtScore(Strategy.Reach);
        var curve = strategy.Initial;
        var highestPrice = curve.LowestPrice + ((curve.Costs.Length - Grids.Margin) * curve.Step);
        return curve.Costs[^Grids.Margin] > highestCost
            && new SteadiedPrices(strategy).PriceAt(highestCost) < highestPrice
            && strategy.Reply.Costs[^Grids.Margin] > Grids.CostRange(firm).High;
    }

    private PoolSolution Unsolved() =>
        new(pool, fineness, new Strategy?[game.Firms.Count], Converged: false, double.PositiveInfinity, rounds);
}
