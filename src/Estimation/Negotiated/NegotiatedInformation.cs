using System.Numerics.Tensors;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// Standard errors for three sets of equations solved together: the transport regression, the share inversion and the likelihood's score.
/// This is Murphy and Topel's (1985) correction, extended to the inversion, with the outer product of scores for the curvature.
/// </summary>
internal static class NegotiatedInformation
{
    public static Information Of(
        ProjectSweep sweep,
        ShareInversion inversion,
        TransportRegression? firstStep,
        Primitives primitives,
        double[] multipliers,
        int threads
    )
    {
        var (map, size, products) = (sweep.Map, sweep.Map.Names.Count, primitives.MeanUtilities.Length);
        var moments = CrossMoments(sweep, firstStep, primitives, multipliers, threads);
        var information = moments.Block(Dense.Indices(size));

        // Column k of `follow` is how all parameters move with parameter k: itself, and the mean utilities that keep the shares.
        var inverse = inversion.InverseJacobian(primitives, threads);
        var moves = inversion.Slopes(primitives, inverse.ToRowArrays(), threads);
        var follow = Dense.Matrix(size, size, (i, k) => k >= map.Deltas ? 0
            : i >= map.Deltas ? -moves[i - map.Deltas][k]
            : i == k ? 1
            : 0);
        var concentrated = follow.Transposed().Sandwich(information);
        return new Information(concentrated, free =>
        {
            // The error that is there before the search, from a unit's row: the first step's and the shares'. The search then answers it.
            var before = Dense.Matrix(size, moments.Rows(), (i, c) => c < size ? 0
                : c < size + products ? (i >= map.Deltas ? inverse[i - map.Deltas, c - size] : 0)
                : follow[i, map.Transport + c - size - products]);
            var score = Dense.Matrix(size, moments.Rows(), (i, c) => i == c ? 1 : 0);
            var answer = follow.Sandwich(Information.Inverse(concentrated, free));
            return before.Plus(answer.Times(score.Plus(information.Times(before), -1))).Sandwich(moments);
        });
    }

    // Σ vv′ over units, for v its score, its product less the expected one, and its influence on the first step.
    private static double[,] CrossMoments(
        ProjectSweep sweep,
        TransportRegression? firstStep,
        Primitives primitives,
        double[] multipliers,
        int threads
    )
    {
        var (size, products, ones) = (
            sweep.Map.Names.Count,
            primitives.MeanUtilities.Length,
            primitives.MeanUtilities.Select(_ => 1.0).ToArray()
        );
        var width = size + products + primitives.Transport.Length;

        // Each market's ν is estimated too, so scores are taken net of its equation: q = νs₀/(1 − νs₀) for a purchase, and −1 for the rest.
        var byMarket = sweep
            .Sum(primitives, multipliers.Length * (size + 1), threads, (view, sums) =>
            {
                var (at, nu) = (sweep.MarketOf(view.Purchase) * (size + 1), multipliers[sweep.MarketOf(view.Purchase)]);
                var kept = 1 - (nu * (1 - view.Choice.Inside));
                view.Choice.AddGradient(ones, -view.Count * nu / (kept * kept), sums.AsSpan(at, size));
                sums[at + size] += view.Count * (1 - kept) / (kept * kept);
            })
            .Chunk(size + 1)
            .Select(sums => Dense.Vector(width, k => k < size && sums[size] > 0 ? sums[k] / sums[size] : 0))
            .ToArray();
        var parts = sweep.Each(
            primitives,
            threads,
            () => new CrossProducts(width),
            (view, sums) =>
            {
                var (market, row) = (sweep.MarketOf(view.Purchase), new double[width]);
                var kept = 1 - (multipliers[market] * (1 - view.Choice.Inside));
                TensorPrimitives.Multiply(byMarket[market], (kept - 1) / kept, row);
                view.Density.Log(1, row.AsSpan(0, size));
                view.Choice.AddGradient(ones, -multipliers[market] / kept, row.AsSpan(0, size));
                TensorPrimitives.Divide(view.Choice.Shares, -view.Choice.Inside, row.AsSpan(size, products));
                row[size + sweep.Data.Chosen[view.Purchase]] += 1;
                firstStep?.Influence(view.Purchase, row.AsSpan(size + products));
                sums.Add(row, view.Count);
            }
        );
        foreach (var (market, count) in sweep.OutsideCounts.Index())
        {
            parts[0].Add(byMarket[market], count);
        }

        return parts.Select(part => part.Total()).Aggregate((a, b) => a.Plus(b));
    }
}
