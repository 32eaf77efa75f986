using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>The sums of D and of D² (with rivals' reactions) that a first-order condition is made of.</summary>
internal record struct DemandSums(double Demand, double Squared)
{
    public void Add(double weight, (double Demand, double Squared) sums)
    {
        Demand += weight * sums.Demand;
        Squared += weight * sums.Squared;
    }
}

/// <summary>
/// What each type of firm is up against when all follow given pricing rules, at one value of the
/// common score. Given that score costs are independent, so an asked rival's cost integrates out by itself.
/// </summary>
internal sealed class Competition
{
    private readonly RivalSums layout;
    private readonly Appeals appeals;
    private readonly LogHistogram[] plain;
    private readonly LogHistogram[] asked;
    private readonly LogHistogram[] besides;
    private readonly RevisionTable[] revisions;
    private readonly (int Pair, int Rival)[][] meetings;
    private readonly double[] space;

    public Competition(RivalSums layout, Appeals appeals, int bins)
    {
        (this.layout, this.appeals) = (layout, appeals);
        plain = [.. layout.Singles.Select(_ => new LogHistogram(bins))];
        asked = [.. layout.Singles.Select(_ => new LogHistogram(bins))];
        besides = [.. layout.Pairs.Select(_ => new LogHistogram(bins))];
        revisions = [.. layout.Singles.Select(_ => new RevisionTable(bins))];
        meetings = layout.Meetings;
        space = new double[2 * bins];
    }

    /// <summary>Recomputes everything from the rules now in <see cref="Appeals"/>.</summary>
    public void Update(double commonScore, Span<double> table, Span<double> sums)
    {
        var game = appeals.Game;
        var (anyAsk, sameTastes) = (appeals.Lambda > 0, game.Shoppers is null);
        appeals.Tabulate(commonScore, appeals.Plain, table);
        LogSums(table, appeals.Plain.Outside, anyAsk && sameTastes, sums);
        Condense(layout.Singles, plain, sums, ifAsked: false);
        if (!anyAsk)
        {
            return;
        }

        if (!sameTastes)
        {
            appeals.Tabulate(commonScore, appeals.Asker, table);
            LogSums(table, appeals.Asker.Outside, withPairs: true, sums);
        }

        if (!SharesHistogram)
        {
            Condense(layout.Singles, asked, sums, ifAsked: true);
        }

        Condense(layout.Pairs, besides, sums, ifAsked: true);
        for (var type = 0; type < revisions.Length; type++)
        {
            if (meetings[type].Length > 0)
            {
                TabulateRevisions(type, commonScore);
            }
        }
    }

    /// <summary>Demand from a buyer who asks no one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double, double) WithoutRequest(int type, double logAppeal)
    {
        var (sum, appeal) = (layout.Singles[type], Math.Exp(logAppeal));
        var result = sum.Length > 0 ? OwnDemand(plain[type], appeal, double.PositiveInfinity) : default;
        result.Add(sum.EmptyWeight, Alone(appeal, appeals.Plain.Outside));
        return (result.Demand, result.Squared);
    }

    /// <summary>Demand from a buyer who asks, counted where the firm's initial price still binds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double, double) WithRequest(int type, double logAppeal, double excess)
    {
        // Asked itself, the firm keeps its price while A is below e/(αm − 1).
        var (sum, outside, logFavoured) = (
            layout.Singles[type],
            appeals.Asker.Outside,
            logAppeal + appeals.Game.AskedFirmBonus
        );
        var threshold = excess > 0 && !appeals.Game.Ban ? logFavoured - Math.Log(excess) : double.PositiveInfinity;
        DemandSums result = default;
        if (sum.Length > 0)
        {
            var own = OwnDemand(SharesHistogram ? plain[type] : asked[type], Math.Exp(logFavoured), threshold);
            result.Add(SharesHistogram ? sum.Runs[0].AskedWeight / sum.Runs[0].Weight : 1, (own.Demand, own.Squared));
        }

        // A monopolist who is always asked is indifferent among all high prices; take the lowest.
        if (sum.EmptyWeight > 0 && (Math.Log(outside) < threshold || (sum.Length == 0 && appeals.Lambda == 1)))
        {
            result.Add(sum.EmptyAskedWeight, Alone(Math.Exp(logFavoured), outside));
        }

        var appeal = Math.Exp(logAppeal);
        foreach (var (pair, rival) in meetings[type])
        {
            if (layout.Pairs[pair].Length > 0)
            {
                result.Add(1, revisions[rival].Sum(appeal, besides[pair].Points, besides[pair].Weights, space));
            }

            if (layout.Pairs[pair].EmptyWeight > 0)
            {
                result.Add(layout.Pairs[pair].EmptyAskedWeight, revisions[rival].Sum(appeal, [outside], [1], space));
            }
        }

        return (result.Demand, result.Squared);
    }

    private bool SharesHistogram => layout.OneSize && appeals.Game.Shoppers is null;

    private static (double, double) Alone(double appeal, double outside)
    {
        var demand = appeal / (appeal + outside);
        return (demand, demand * demand);
    }

    private static DemandSums OwnDemand(LogHistogram rivals, double appeal, double threshold)
    {
        var kernel = new OwnDemandKernel(rivals, appeal, Math.Min((threshold - rivals.Start) / rivals.Step, 1e9));
        Kernels.Run(ref kernel, rivals.Points.Length);
        return kernel.Sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Condense(RivalSum[] sums, LogHistogram[] histograms, ReadOnlySpan<double> logs, bool ifAsked)
    {
        for (var i = 0; i < sums.Length; i++)
        {
            if (sums[i].Length == 0)
            {
                continue;
            }

            var draws = logs.Slice(sums[i].Offset, sums[i].Length);
            histograms[i].Cover(draws);
            foreach (var (start, count, weight, askedWeight) in sums[i].Runs)
            {
                histograms[i].Add(draws.Slice(start, count), ifAsked ? askedWeight : weight);
            }

            histograms[i].Finish();
        }
    }

    private void LogSums(ReadOnlySpan<double> table, double outside, bool withPairs, Span<double> sums)
    {
        layout.Add(table, outside, withPairs, sums);
        Kernels.Log(sums[..(withPairs ? layout.Length : layout.SinglesLength)], sums);
    }

    private void TabulateRevisions(int type, double commonScore)
    {
        // The table must reach every total of another firm's offer and the firms besides, and be no finer than those totals are known.
        var (lowest, highest, leastStep) = (double.PositiveInfinity, 0.0, 0.0);
        foreach (var (pair, other) in meetings[type])
        {
            var (weakest, strongest) = appeals.AskerRange(other);
            if (layout.Pairs[pair].Length > 0)
            {
                var points = besides[pair].Points;
                (lowest, highest) = (Math.Min(lowest, weakest + points[0]), Math.Max(highest, strongest + points[^1]));
                leastStep = Math.Max(leastStep, besides[pair].Step * points[^1] / (weakest + points[^1]));
            }

            if (layout.Pairs[pair].EmptyWeight > 0)
            {
                (lowest, highest) = (
                    Math.Min(lowest, weakest + appeals.Asker.Outside),
                    Math.Max(highest, strongest + appeals.Asker.Outside)
                );
            }
        }

        var (table, rule, game) = (revisions[type], appeals.Rules[type], appeals.Game);
        table.Cover(Math.Log(lowest), Math.Log(highest), leastStep);
        var weights = appeals.NodeWeights(type, commonScore);
        for (var node = 0; node < weights.Length; node++)
        {
            var excess = Math.Exp(rule.LogExcess[node]);
            var logAppeal = appeals.Asker.LogAppeal(type, rule.Grid.Costs[node], excess) + game.AskedFirmBonus;
            table.Add(weights[node], logAppeal, appeals.Asker.Excess(excess), !game.Ban);
        }

        table.Finish();
    }

    private struct OwnDemandKernel(LogHistogram rivals, double appeal, double threshold) : IKernel
    {
        public DemandSums Sums;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            T total = 0,
                squared = 0;
            var distance = (threshold - start) - Kernels.Load<T>([0, 1, 2, 3, 4, 5, 6, 7], 0);
            for (var i = start; i < end; i += T.Count, distance -= T.Count)
            {
                var demand = appeal / (Kernels.Load<T>(rivals.Points, i) + appeal);
                var weighted = Kernels.Load<T>(rivals.Weights, i) * SmoothStep.Of(distance) * demand;
                total += weighted;
                squared += weighted * demand;
            }

            Sums.Add(1, (total.Sum(), squared.Sum()));
        }
    }
}
