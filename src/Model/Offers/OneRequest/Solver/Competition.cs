using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// What each type of firm is up against when all follow given pricing rules, at one value of the common score.
/// A firm can be in three situations, which are the three terms of docs/model.md (4):
/// <list type="number">
/// <item>No one is asked. It faces the total appeal A of its rivals' initial offers.</item>
/// <item>It is asked itself. It faces the same offers, and its initial price matters only if it keeps it.</item>
/// <item>A rival is asked. It faces that rival's answer, and the initial offers of the firms besides the two.</item>
/// </list>
/// Given the common score costs are independent, so the asked rival's cost is integrated out by itself.
/// </summary>
internal sealed class Competition
{
    // A threshold this many bins away is as good as infinite, and the smooth step can still work with it.
    private const double FarthestThreshold = 1e9;

    private readonly RivalSums layout;
    private readonly Appeals appeals;

    // For each type, the distribution of A in the first situation and in the second.
    private readonly LogHistogram[] rivalsIfNoneAsked;
    private readonly LogHistogram[] rivalsIfAsked;

    // The third situation: for each pair of types the appeal of the firms besides them, and for each type its answers.
    private readonly LogHistogram[] besides;
    private readonly RevisionTable[] revisions;
    private readonly double[] revisionSpace;

    public Competition(RivalSums layout, Appeals appeals, int bins)
    {
        this.layout = layout;
        this.appeals = appeals;
        rivalsIfNoneAsked = [.. layout.Singles.Select(_ => new LogHistogram(bins))];
        rivalsIfAsked = [.. layout.Singles.Select(_ => new LogHistogram(bins))];
        besides = [.. layout.Pairs.Select(_ => new LogHistogram(bins))];
        revisions = [.. layout.Singles.Select(_ => new RevisionTable(bins))];
        revisionSpace = new double[2 * bins];
    }

    // With one size of lineup and one kind of buyer, the first two situations differ only by the factor 1/J.
    private bool SharesHistogram => layout.OneSize && appeals.Game.Shoppers is null;

    /// <summary>Recomputes everything from the rules now in <see cref="Appeals"/>.</summary>
    /// <param name="commonScore">The score common to all firms.</param>
    /// <param name="table">Working space for each type's appeal in every stratum.</param>
    /// <param name="logSums">Working space for the draws of every sum of appeals.</param>
    public void Update(double commonScore, Span<double> table, Span<double> logSums)
    {
        var anyoneAsks = appeals.Lambda > 0;
        var sameTastes = appeals.Game.Shoppers is null;
        DrawLogSums(commonScore, appeals.Plain, withPairs: anyoneAsks && sameTastes, table, logSums);
        Condense(layout.Singles, rivalsIfNoneAsked, logSums, ifAsked: false);
        if (!anyoneAsks)
        {
            return;
        }

        if (!sameTastes)
        {
            DrawLogSums(commonScore, appeals.Asker, withPairs: true, table, logSums);
        }

        if (!SharesHistogram)
        {
            Condense(layout.Singles, rivalsIfAsked, logSums, ifAsked: true);
        }

        Condense(layout.Pairs, besides, logSums, ifAsked: true);
        for (var type = 0; type < revisions.Length; type++)
        {
            if (layout.Meetings[type].Length > 0)
            {
                CoverRevisions(type);
                TabulateRevisions(type, commonScore);
            }
        }
    }

    /// <summary>Demand from a buyer who asks no one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DemandSums WithoutRequest(int type, double logAppeal)
    {
        var rivals = layout.Singles[type];
        var appeal = Math.Exp(logAppeal);
        DemandSums sums = default;
        if (rivals.Length > 0)
        {
            sums = Against(rivalsIfNoneAsked[type], appeal, logThreshold: double.PositiveInfinity);
        }

        sums.Add(rivals.EmptyWeight, Alone(appeal, appeals.Plain.Outside));
        return sums;
    }

    /// <summary>Demand from a buyer who asks, counted only where the firm's initial price still stands.</summary>
    /// <param name="type">The firm's type.</param>
    /// <param name="logAppeal">The log appeal of its initial offer, without the bonus of an asked firm.</param>
    /// <param name="excess">αm − 1 at that offer, with the α of a buyer who asks.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DemandSums WithRequest(int type, double logAppeal, double excess)
    {
        var sums = IfAskedItself(type, logAppeal + appeals.Game.AskedFirmBonus, excess);
        var appeal = Math.Exp(logAppeal);
        foreach (var (pair, rival) in layout.Meetings[type])
        {
            var others = layout.Pairs[pair];
            if (others.Length > 0)
            {
                sums.Add(1, revisions[rival].Sum(appeal, besides[pair].Points, besides[pair].Weights, revisionSpace));
            }

            // In a lineup of two, only the outside option is left besides the firm and the asked rival.
            if (others.EmptyWeight > 0)
            {
                var inDuopoly = revisions[rival].Sum(appeal, [appeals.Asker.Outside], [1], revisionSpace);
                sums.Add(others.EmptyAskedWeight, inDuopoly);
            }
        }

        return sums;
    }

    private static DemandSums Alone(double appeal, double outside)
    {
        var demand = appeal / (appeal + outside);
        return new DemandSums(demand, demand * demand);
    }

    // The sums over the part of the histogram where ln A is below the threshold.
    private static DemandSums Against(LogHistogram rivals, double appeal, double logThreshold)
    {
        var thresholdBin = Math.Min((logThreshold - rivals.Start) / rivals.Step, FarthestThreshold);
        var kernel = new DemandKernel(rivals, appeal, thresholdBin);
        Kernels.Run(ref kernel, rivals.Points.Length);
        return kernel.Sums;
    }

    // Turns each sum's thousands of draws into a histogram of a few dozen points.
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
            foreach (var run in sums[i].Runs)
            {
                histograms[i].Add(draws.Slice(run.Start, run.Count), ifAsked ? run.AskedWeight : run.Weight);
            }

            histograms[i].Finish();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private DemandSums IfAskedItself(int type, double logAppeal, double excess)
    {
        // docs/model.md (3): the firm keeps its price while A is below e/(αm − 1).
        var mayRevise = excess > 0 && !appeals.Game.Ban;
        var logThreshold = mayRevise ? logAppeal - Math.Log(excess) : double.PositiveInfinity;
        var rivals = layout.Singles[type];
        DemandSums sums = default;
        if (rivals.Length > 0)
        {
            // The histogram of the first situation lacks the chance 1/J that this firm is the one asked.
            var histogram = SharesHistogram ? rivalsIfNoneAsked[type] : rivalsIfAsked[type];
            var weight = SharesHistogram ? rivals.Runs[0].AskedWeight / rivals.Runs[0].Weight : 1;
            sums.Add(weight, Against(histogram, Math.Exp(logAppeal), logThreshold));
        }

        if (rivals.EmptyWeight > 0)
        {
            // A monopolist who is always asked is indifferent among all high prices. Counting him as if he kept his
            // price picks the lowest of them.
            var outside = appeals.Asker.Outside;
            var keepsPrice = Math.Log(outside) < logThreshold;
            var isAlwaysAskedAlone = rivals.Length == 0 && appeals.Lambda == 1;
            if (keepsPrice || isAlwaysAskedAlone)
            {
                sums.Add(rivals.EmptyAskedWeight, Alone(Math.Exp(logAppeal), outside));
            }
        }

        return sums;
    }

    private void DrawLogSums(double commonScore, Taste taste, bool withPairs, Span<double> table, Span<double> sums)
    {
        appeals.Tabulate(commonScore, taste, table);
        layout.Add(table, taste.Outside, withPairs, sums);
        var filled = withPairs ? layout.Length : layout.SinglesLength;
        Kernels.Log(sums[..filled], sums);
    }

    // An asked type's table must reach every total of another firm's offer and the firms besides the two.
    // It should be no finer than the histograms from which those totals come.
    private void CoverRevisions(int type)
    {
        var lowest = double.PositiveInfinity;
        var highest = 0.0;
        var leastStep = 0.0;
        foreach (var (pair, other) in layout.Meetings[type])
        {
            var (weakest, strongest) = appeals.AskerRange(other);
            if (layout.Pairs[pair].Length > 0)
            {
                var points = besides[pair].Points;
                lowest = Math.Min(lowest, weakest + points[0]);
                highest = Math.Max(highest, strongest + points[^1]);
                var widestStepInTotal = besides[pair].Step * points[^1] / (weakest + points[^1]);
                leastStep = Math.Max(leastStep, widestStepInTotal);
            }

            if (layout.Pairs[pair].EmptyWeight > 0)
            {
                lowest = Math.Min(lowest, weakest + appeals.Asker.Outside);
                highest = Math.Max(highest, strongest + appeals.Asker.Outside);
            }
        }

        revisions[type].Cover(Math.Log(lowest), Math.Log(highest), leastStep);
    }

    // Integrates the asked type's answer over the nodes of its cost grid.
    private void TabulateRevisions(int type, double commonScore)
    {
        var table = revisions[type];
        var rule = appeals.Rules[type];
        var game = appeals.Game;
        var weights = appeals.NodeWeights(type, commonScore);
        for (var node = 0; node < weights.Length; node++)
        {
            var excess = Math.Exp(rule.LogExcess[node]);
            var logAppeal = appeals.Asker.LogAppeal(type, rule.Grid.Costs[node], excess) + game.AskedFirmBonus;
            table.Add(weights[node], logAppeal, appeals.Asker.Excess(excess), mayRevise: !game.Ban);
        }

        table.Finish();
    }

    private struct DemandKernel(LogHistogram rivals, double appeal, double thresholdBin) : IKernel
    {
        public DemandSums Sums;

        private static ReadOnlySpan<double> LaneNumbers => [0, 1, 2, 3, 4, 5, 6, 7];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            T total = 0;
            T squared = 0;
            var binsBelowThreshold = (thresholdBin - start) - Kernels.Load<T>(LaneNumbers, 0);
            for (var i = start; i < end; i += T.Count)
            {
                // docs/model.md (1): D = e/(e + A).
                var demand = appeal / (Kernels.Load<T>(rivals.Points, i) + appeal);
                var weighted = Kernels.Load<T>(rivals.Weights, i) * SmoothStep.Of(binsBelowThreshold) * demand;
                total += weighted;
                squared += weighted * demand;
                binsBelowThreshold -= T.Count;
            }

            Sums.Add(1, new DemandSums(total.Sum(), squared.Sum()));
        }
    }
}
