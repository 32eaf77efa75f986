using System.Numerics.Tensors;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// Finds the equilibrium of one pool as a fixed point in the distributions of offers. One round has three steps:
/// <list type="number">
/// <item>From the distributions, each type's demand at any price (<see cref="Rivalry"/>).</item>
/// <item>From its demand, each type's best prices at any cost (<see cref="BestReply"/>).</item>
/// <item>From those prices, the distributions again (<see cref="OfferMasses"/>).</item>
/// </list>
/// Anderson's method speeds the rounds up. Where it fails they are damped, and where prices outgrow the grids these
/// are widened.
/// </summary>
internal sealed class PoolSearch(OfferGame game, Pool pool, Fineness fineness)
{
    // A mass is a few hundredths, so moments are right to about 1e-11, as their finite differences need.
    private const double Tolerance = 1e-12;

    // A probe starts so near the solution that cutting its residual by this factor is enough.
    private const double ProbeReduction = 1e-4;

    // Secants from another search hold only this close to its solution.
    private const double NearSolution = 1e-3;

    // In units of 1 over the lower α. A duopoly's markup is 2.
    private const double FirstHeadroom = 4;
    private const double DistantMarkup = 3.5;

    private const int RoundsWithoutProgress = 12;

    // Each attempt goes this share of the way to the best reply in a round, and starts where the last did best.
    private static readonly (double Damping, int Rounds)[] QuickAttempts = [(1, 60), (0.5, 80)];
    private static readonly (double Damping, int Rounds)[] AllAttempts = [.. QuickAttempts, (0.25, 200), (0.1, 400)];

    private int rounds;

    /// <param name="near">A solution for the same pool to start from, at any fineness.</param>
    /// <param name="persist">Whether to go on to the slow attempts.</param>
    public PoolSolution Solve(PoolSolution? near, bool persist)
    {
        var attempts = persist ? AllAttempts : QuickAttempts;
        if (StartFrom(near) is { } warm && Search(warm, attempts, reduction: 0) is { Converged: true } solved)
        {
            return solved;
        }

        // The markup of equal firms without private costs.
        var firms = pool.MeanSize + (game.OutsideOption ? 1 : 0);
        return Search(StartWithMarkups((_, alpha) => firms / (firms - 1) / alpha), attempts, reduction: 0);
    }

    public PoolSolution Probe(PoolSolution centre) => Search(StartFrom(centre), QuickAttempts, ProbeReduction);

    /// <summary>Searches from prices that are either near cost or far above it, type by type.</summary>
    public PoolSolution SolveFromAfar(Func<int, bool> startsHigh)
    {
        var low = 1 / game.HighestAlpha;
        var high = DistantMarkup / Math.Min(game.Alpha, game.AskerAlpha);
        return Search(StartWithMarkups((type, _) => startsHigh(type) ? high : low), QuickAttempts, reduction: 0);
    }

    /// <summary>One type's best reply to a solution, on grids that reach a further cost; null if there are none.</summary>
    public Strategy? ReplyCovering(SearchEnd solved, int type, double cost)
    {
        for (
            var headroom = solved.Headroom;
            Grids.For(game, pool, fineness, headroom, cost) is { } grids;
            headroom *= 2
        )
        {
            if (
                BestReplies(grids, grids.Adopt(solved.Grids, solved.Masses))[type] is { } reply
                && reply.Initial.Costs[^1] > cost
            )
            {
                return reply;
            }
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
            var secants = grids.Matches(end.Grids) ? end.Secants : [];
            return new SearchEnd(grids, end.Headroom, grids.Adopt(end.Grids, end.Masses), secants);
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

        return new SearchEnd(grids, headroom, MassesOf(grids, strategies), []);
    }

    private PoolSolution Search(SearchEnd? start, (double Damping, int Rounds)[] attempts, double reduction)
    {
        var result = Unsolved();
        foreach (var (damping, mostRounds) in attempts)
        {
            while (start is not null)
            {
                if (Iterate(start, damping, mostRounds, reduction) is { } ended)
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

            start = result.End! with { Secants = [] };
        }

        return result;
    }

    private SearchEnd? Widened(SearchEnd start) =>
        Grids.For(game, pool, fineness, 2 * start.Headroom) is { } grids
            ? new SearchEnd(grids, 2 * start.Headroom, grids.Adopt(start.Grids, start.Masses), [])
            : null;

    // Null if some firm wants a price above its grid.
    private PoolSolution? Iterate(SearchEnd start, double damping, int mostRounds, double reduction)
    {
        var grids = start.Grids;
        var masses = start.Masses;
        var best = Unsolved() with { End = start };
        var step = new double[masses.Length];
        var move = new double[masses.Length];
        Anderson? anderson = null;
        var enough = 0.0;
        for (
            int round = 0, sinceBest = 0;
            round < mostRounds && sinceBest < RoundsWithoutProgress / damping;
            round++, sinceBest++
        )
        {
            var strategies = BestReplies(grids, masses);
            if (!pool.Types.All(type => Covers(strategies[type]!, game.Firms[type])))
            {
                return null;
            }

            TensorPrimitives.Subtract(MassesOf(grids, strategies), masses, step);
            var residual = Math.Abs(TensorPrimitives.MaxMagnitude<double>(step));
            if (anderson is null)
            {
                var isNear = residual < NearSolution;
                anderson = new Anderson(Math.Min(8 + pool.Types.Length, 24), isNear ? start.Secants : []);
                enough = isNear ? reduction * residual : 0;
            }

            if (residual < best.Residual)
            {
                var end = start with { Masses = masses, Secants = anderson.Secants };
                best = new PoolSolution(pool, fineness, strategies, residual <= Tolerance, residual, rounds)
                {
                    End = end,
                };
                sinceBest = 0;
            }

            if (best.Converged || !double.IsFinite(residual))
            {
                break;
            }

            TensorPrimitives.Multiply(step, damping, step);
            anderson.Accelerate(masses, step, move);
            masses = [.. masses];
            TensorPrimitives.Add(masses, move, masses);
            if (residual < enough)
            {
                // The last move is worth making, but not checking.
                return best with { Strategies = BestReplies(grids, masses), Converged = true };
            }
        }

        return best with
        {
            Iterations = rounds,
        };
    }

    private static bool Covers(Strategy strategy, FirmType firm) =>
        strategy.Initial.Costs[^Grids.Margin] > firm.Cost.AtScore(Strategy.Reach)
        && strategy.Reply.Costs[^Grids.Margin] > Grids.CostRange(firm).High;

    private Strategy?[] BestReplies(Grids grids, double[] masses)
    {
        rounds++;
        using var plain = new Rivalry(pool, grids.Plain, fineness, grids.PlainMasses(masses));
        using var shoppers = new Rivalry(pool, grids.Shoppers, fineness, grids.ShopperMasses(masses));
        var strategies = new Strategy?[game.Firms.Count];
        foreach (var type in pool.Types)
        {
            strategies[type] = new BestReply(game, type, grids, plain.DemandOf(type), shoppers.DemandOf(type)).Strategy(
                fineness
            );
        }

        return strategies;
    }

    private double[] MassesOf(Grids grids, Strategy?[] strategies)
    {
        var masses = new double[grids.MassCount];
        foreach (var type in pool.Types)
        {
            OfferMasses.Deposit(game.Firms[type], type, strategies[type]!, grids, fineness, masses);
        }

        return masses;
    }

    private PoolSolution Unsolved() =>
        new(pool, fineness, new Strategy?[game.Firms.Count], Converged: false, double.PositiveInfinity, rounds);
}
