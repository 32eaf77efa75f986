using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>
/// The derivatives of the mean moments at one equilibrium, by all that the simulated buyers see of it: the numbers in
/// each strategy's table, each firm's δ, and <see cref="PlayColumns.Constants"/>. The change to a nearby equilibrium is
/// then an inner product, and its buyers need not be played.
/// </summary>
internal sealed class MomentSlopes
{
    // With more groups of moments than this, playing the buyers for each would be most of the work.
    private const int MostGroups = 8;

    private readonly SimulatedMarket simulated;
    private readonly Equilibrium centre;
    private readonly StrategyTable[] tables;
    private readonly double[][] numbers;
    private readonly int threads;

    // By moment.
    private readonly Gradient[] gradients;

    /// <param name="rules">One for each moment.</param>
    /// <param name="shares">Each lineup's share of the mean.</param>
    /// <param name="threads">The most to use. No result depends on it.</param>
    public MomentSlopes(SimulatedMarket simulated, ChainRule[] rules, Equilibrium centre, double[] shares, int threads)
    {
        this.simulated = simulated;
        this.centre = centre;
        this.threads = threads;
        tables = simulated.Tables.Of(centre);
        numbers = [.. tables.Select(table => table.Numbers())];
        gradients = new Gradient[rules.Length];

        // Each thread plays the buyers again for its own moments, so that no sum is shared.
        var groups = Math.Min(threads, MostGroups);
        Workers.For(groups, groups, group =>
            Sum([.. rules.Index().Where(rule => rule.Index % groups == group)], shares)
        );
    }

    /// <summary>For each nearby equilibrium, how far its mean moments lie above the centre's.</summary>
    public double[][] ChangesTo(Equilibrium[] nearby)
    {
        var byTable = Workers.Map(tables.Length, threads, place => ChangesThrough(place, nearby));
        double[][] changes = [.. nearby.Select(ChangeThroughConstants)];
        foreach (var ofTable in byTable)
        {
            foreach (var (sum, part) in changes.Zip(ofTable))
            {
                TensorPrimitives.Add(sum, part, sum);
            }
        }

        return changes;
    }

    private double[] ChangeThroughConstants(Equilibrium nearby)
    {
        double[] moves = [.. PlayColumns.Constants.Select(one => one.Of(nearby.Game) - one.Of(centre.Game))];
        double[] deltas = [.. nearby.Game.Firms.Zip(centre.Game.Firms, (after, before) => after.Delta - before.Delta)];
        double Change(Gradient by) =>
            TensorPrimitives.Dot<double>(by.Constants, moves) + TensorPrimitives.Dot<double>(by.Deltas, deltas);
        return [.. gradients.Select(Change)];
    }

    private double[][] ChangesThrough(int place, Equilibrium[] nearby)
    {
        double[][] moves = [.. nearby.Select(equilibrium => simulated.Tables.At(place, equilibrium).Numbers())];
        foreach (var move in moves)
        {
            TensorPrimitives.Subtract(move, numbers[place], move);
        }

        return RowProducts.Dots(moves, [.. gradients.Select(by => by.Tables[place])]);
    }

    private void Sum((int Index, ChainRule Rule)[] rules, double[] shares)
    {
        foreach (var (moment, _) in rules)
        {
            gradients[moment] = new Gradient(
                Tables: [.. numbers.Select(ofTable => new double[ofTable.Length])],
                Deltas: new double[centre.Game.Firms.Count],
                Constants: new double[PlayColumns.Constants.Count]
            );
        }

        using var sheet = simulated.NewSheet();
        using var slopes = new SlopeSheet(simulated.MostOffers);
        var readings = new TableReading[simulated.MostOffers];
        var counts = new double[simulated.MostOffers];
        var ofType = new double[simulated.MostOffers];
        foreach (var batch in simulated.Batches)
        {
            batch.Play(centre.Game, tables, sheet);
            batch.Read(tables, readings);
            var (lineups, weights, types) = batch.Batch;
            for (var r = 0; r < lineups.Length; r++)
            {
                counts[r] = shares[lineups[r]] * weights[r];
            }

            sheet.RepeatFirst(counts);
            foreach (var (moment, rule) in rules)
            {
                rule.Run(sheet, rule.Type is { } type ? Only(type, types, counts, ofType) : counts, slopes);
                Add(rule, slopes, batch, readings, gradients[moment]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Only(int type, int[] types, double[] counts, double[] kept)
    {
        for (var i = 0; i < types.Length; i++)
        {
            kept[i] = types[i] == type ? counts[i] : 0;
        }

        return kept;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(
        ChainRule rule,
        SlopeSheet slopes,
        SimulatedBatch batch,
        TableReading[] readings,
        Gradient sums
    )
    {
        ReadOnlySpan<double> By(Column cause) => rule.Reaches(cause) ? slopes[cause] : [];
        foreach (var (k, constant) in PlayColumns.Constants.Index())
        {
            sums.Constants[k] += TensorPrimitives.Sum(By(constant.Column));
        }

        var tableOf = batch.TableOf;
        var byInitial = By(PlayColumns.Initial);
        for (var i = 0; i < byInitial.Length; i++)
        {
            readings[i].AddInitialSlopes(byInitial[i], sums.Tables[tableOf[i]]);
        }

        var byCut = By(PlayColumns.Cut);
        for (var i = 0; i < byCut.Length; i++)
        {
            readings[i].AddCutSlopes(byCut[i], sums.Tables[tableOf[i]]);
        }

        var types = batch.Batch.Types;
        var byDelta = By(PlayColumns.Delta);
        for (var i = 0; i < byDelta.Length; i++)
        {
            sums.Deltas[types[i]] += byDelta[i];
        }
    }

    private sealed record Gradient(double[][] Tables, double[] Deltas, double[] Constants);
}
