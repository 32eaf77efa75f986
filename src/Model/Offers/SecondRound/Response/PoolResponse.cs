using System.Numerics.Tensors;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.SecondRound.Solver;

namespace Counteroffer.Model.Offers.SecondRound.Response;

/// <summary>
/// A pool's equilibria in many games right beside a solved one, by implicit differentiation. Each game's firms first
/// answer the old H. How they then answer each other is linear, and one elimination settles it for all the games.
/// </summary>
internal sealed class PoolResponse
{
    // The modes may miss this share of a game's largest change in H for each type, since the types' misses largely
    // cancel. Derivatives of moments are then right to about four digits. No mode is learnt from rounding.
    private const double Accuracy = 2e-6;
    private const double RoughAccuracy = 5e-4;
    private const double Rounding = 1e-13;

    // In the finite difference of H by one type's G, as a share of G, or of the second constant if G is below that.
    private const double Nudge = 1e-7;
    private const double SmallOwn = 1e-6;

    private readonly OfferGame game;
    private readonly PoolSolution centre;
    private readonly Grids grids;
    private readonly Pool pool;
    private readonly int threads;
    private readonly double accuracy;
    private readonly BestReplyMap map;
    private readonly double[][] own;
    private readonly double[][] bestRivals;
    private readonly TypeResponse[] responses;

    // [k][j] is the derivative of type j's H by type k's G, at each point.
    private readonly double[][][] couplings;

    private readonly FirstAnswer[] answers;

    // By type, what each of its modes reads of other changes.
    private readonly ModeReadings[] readings;

    // By type, mode and game, how much of the mode the game's change in H holds.
    private double[][][] amounts;

    /// <param name="game">The solved game.</param>
    /// <param name="centre">Its solution, which has converged.</param>
    /// <param name="nearby">Games that differ from it by a finite difference.</param>
    public PoolResponse(OfferGame game, PoolSolution centre, IReadOnlyList<OfferGame> nearby, ProbeEffort effort)
    {
        this.game = game;
        this.centre = centre;
        threads = effort.Threads;
        accuracy = effort.IsRough ? RoughAccuracy : Accuracy;
        pool = centre.Pool;
        grids = centre.End!.Grids;
        map = new BestReplyMap(game, pool, grids, centre.Fineness);
        own = map.Rivalry.Own(centre.End.Masses);
        bestRivals = map.Rivalry.BestRivals(own);
        responses = ForEachType(type => new TypeResponse(map, grids, type, bestRivals[type], centre.Of(type)));
        couplings = ForEachType(CouplingsTo);
        answers = Workers.Map(nearby.Count, threads, i => FirstAnswerIn(nearby[i]));
        amounts = pool.ByType<double[][]>(_ => []);
        readings = pool.ByType(ReadingsOf);
        Settle();
    }

    private bool IsExhausted => pool.Types.Any(type => responses[type].IsExhausted);

    /// <summary>The solution of one of the nearby games. It is no start for a search.</summary>
    public PoolSolution In(int nearby)
    {
        if (IsExhausted)
        {
            return centre with { Converged = false, End = null };
        }

        var strategies = answers[nearby].Strategies.ToArray();
        foreach (var type in pool.Types)
        {
            var first = strategies[type]!;
            strategies[type] = first with
            {
                Initial = first.Initial.WithCosts(PlusModes(first.Initial.Costs, type, nearby, mode => mode.Initial)),
                Reply = first.Reply.WithCosts(PlusModes(first.Reply.Costs, type, nearby, mode => mode.Reply)),
            };
        }

        var isFinite = pool.Types.All(type => amounts[type].All(byGame => double.IsFinite(byGame[nearby])));
        return centre with { Strategies = strategies, Converged = isFinite, End = null };
    }

    private T[] ForEachType<T>(Func<int, T> job) => pool.ByType(job, threads);

    private double[][] CouplingsTo(int type)
    {
        var steps = Array.ConvertAll(own[type], share => Nudge * Math.Max(share, SmallOwn));
        var nudged = own.ToArray();
        nudged[type] = new double[steps.Length];
        TensorPrimitives.Add(own[type], steps, nudged[type]);
        var slopes = map.Rivalry.BestRivals(nudged);
        foreach (var other in pool.Types)
        {
            TensorPrimitives.Subtract(slopes[other], bestRivals[other], slopes[other]);
            TensorPrimitives.Divide(slopes[other], steps, slopes[other]);
        }

        return slopes;
    }

    private FirstAnswer FirstAnswerIn(OfferGame nearby)
    {
        // Most parameters belong to one type, and leave the others' first answers as they were.
        // But the first type's δ and mean cost move the grids.
        (double, double) Anchor(OfferGame one) => (one.Firms[pool.Types[0]].Delta, one.Firms[pool.Types[0]].Cost.Mean);
        var sameFirms = nearby with { Firms = game.Firms, BuyerScale = game.BuyerScale };
        var isCommon = sameFirms != game || Anchor(nearby) != Anchor(game);
        var nearbyMap = new BestReplyMap(nearby, pool, new Grids(grids, nearby, pool), centre.Fineness);
        var rivals = isCommon && game.OutsideOption ? nearbyMap.Rivalry.BestRivals(own) : bestRivals;
        var strategies = centre.Strategies.ToArray();
        var ownChanges = new double[]?[own.Length];
        foreach (var type in pool.Types.Where(type => isCommon || nearby.Firms[type] != game.Firms[type]))
        {
            var strategy = nearbyMap.BestReply(type, rivals[type], centre.Of(type));
            strategies[type] = strategy;
            ownChanges[type] = Slopes.Between(responses[type].Own, nearbyMap.OwnOf(type, strategy), step: 1);
        }

        return new FirstAnswer(strategies, RivalChanges(type => ownChanges[type]));
    }

    // The change in each type's H that follows from changes in some types' G.
    private double[][] RivalChanges(Func<int, double[]?> ownChangeOf)
    {
        var sources = pool
            .Types.Select(type => (Type: type, Change: ownChangeOf(type)))
            .Where(one => one.Change is not null)
            .ToArray();
        double[][] ownChanges = [.. sources.Select(source => source.Change!)];
        return pool.ByType(type =>
        {
            var change = GC.AllocateUninitializedArray<double>(grids.PointCount);
            RowProducts.SumOfProducts([.. sources.Select(source => couplings[source.Type][type])], ownChanges, change);
            return change;
        });
    }

    // Answers bring new changes in H, which may need new modes. Each pass needs far fewer than the last.
    private void Settle()
    {
        double[][][] changes = [.. answers.Select(answer => answer.RivalChanges)];
        double ToleranceOf(double[][] change) =>
            Math.Max(
                accuracy * pool.Types.Length * pool.Types.Max(type => responses[type].SizeOf(change[type])),
                Rounding
            );
        var tolerances = Array.ConvertAll(changes, ToleranceOf);
        while (ForEachType(type => responses[type].Span(changes.Select(of => of[type]), tolerances)).Contains(true))
        {
            if (IsExhausted)
            {
                return;
            }

            SolveForAmounts();
            changes = Workers.Map(answers.Length, threads, TotalRivalChanges);
        }
    }

    // A mode's amount is what the first answers bring of it, plus what every other mode's amount brings.
    private void SolveForAmounts()
    {
        var equations = ForEachType(type => readings[type].Rows());
        double[][] rows = [.. pool.Types.SelectMany(type => equations[type])];
        for (var i = 0; i < rows.Length; i++)
        {
            TensorPrimitives.Negate<double>(rows[i].AsSpan(0, rows.Length), rows[i]);
            rows[i][i] += 1;
        }

        var solutions = new Queue<double[]>(LinearSystem.Solve(rows));
        amounts = pool.ByType(type => equations[type].Select(_ => solutions.Dequeue()).ToArray());
    }

    private ModeReadings ReadingsOf(int type) =>
        new(
            responses[type].Modes,
            [.. pool.Types.Select(source => (responses[source].Modes, couplings[source][type]))],
            [.. answers.Select(answer => answer.RivalChanges[type])]
        );

    private double[][] TotalRivalChanges(int nearby)
    {
        var none = new double[grids.PointCount];
        var changes = RivalChanges(type => PlusModes(none, type, nearby, mode => mode.Own));
        foreach (var type in pool.Types)
        {
            TensorPrimitives.Add(changes[type], answers[nearby].RivalChanges[type], changes[type]);
        }

        return changes;
    }

    private double[] PlusModes(ReadOnlySpan<double> first, int type, int nearby, Func<Mode, double[]> effectOf)
    {
        double[] sum = [.. first];
        RowProducts.AddCombination(
            [.. responses[type].Modes.Select(effectOf)],
            [.. amounts[type].Select(byGame => byGame[nearby])],
            sum
        );
        return sum;
    }

    // A nearby game's best replies to the old H, and the change in each type's H that they bring.
    private sealed record FirstAnswer(Strategy?[] Strategies, double[][] RivalChanges);
}
