using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>Start values and scales from a regression of prices on the cost terms, whose residual is split between the cost shock and the markup.</summary>
internal static class NegotiatedStarts
{
    private const double Nesting = 0.7;

    public static Parameter[] From(Transactions data, NegotiatedParameters map)
    {
        var (industry, purchases) = (data.Industry, Dense.Indices(data.Chosen.Length));
        LeastSquaresFit? Regress(Func<int, double> y) =>
            LeastSquaresFit.Of(
                purchases.Select(i => (TransportRegression.Terms(data, industry.Costs, i), y(i), 1.0)),
                industry.Costs.Count,
                ridge: 1e-12
            );

        if (
            Regress(i => data.Prices[i])?.ResidualSd is not { } spread
            || !(spread > 1e-5 * Math.Abs(data.Prices.Average()))
        )
        {
            throw new InputException(
                "The cost terms explain every price, and the model learns from what they leave. Use more purchases or fewer terms."
            );
        }

        if (data.OutsideCounts.Sum() == 0)
        {
            throw new InputException(
                "The data cannot identify meanUtility: no project used the outside good. Give each market's count."
            );
        }

        var (costs, inverseScale) = (Regress(i => data.Prices[i] - (0.7 * spread))!.Coefficients, 1.3 / spread);
        Parameter Coefficient(Term term, double start) =>
            new("", start)
            {
                Scale =
                    3
                    * spread
                    / Math.Max(
                        purchases
                            .Where(i => i % 7 == 0)
                            .Max(i => Math.Abs(TransportRegression.Terms(data, [term], i)[0])),
                        term.ByProduct.Max(Math.Abs) / 100 + 1e-12
                    ),
            };

        Parameter[] all =
        [
            new("", inverseScale)
            {
                InLogs = true,
                Lower = inverseScale / 1000,
                Upper = inverseScale * 1000,
            },
            new("", Nesting)
            {
                Lower = 0.05,
                Upper = 1,
                Scale = 0.5,
            },
            new("", 0.8 * spread)
            {
                InLogs = true,
                Lower = spread / 1000,
                Upper = 10 * spread,
            },
            new("", 0) { Scale = 10 * spread },
            .. map.Bargains
                ?
                [
                    new("", 0.5)
                    {
                        Lower = -8,
                        Upper = 8,
                        Scale = 2,
                    },
                    new("", 0)
                    {
                        Lower = -4,
                        Upper = 4,
                        Scale = 1,
                    },
                ]
                : (Parameter[])[],
            .. industry
                .Traits.Select((_, k) => Math.Max(industry.Products.Max(product => Math.Abs(product.Traits[k])), 1e-12))
                .Select(size => new Parameter("", 0.7 * spread / size) { Lower = 0, Scale = 2 * spread / size }),
            .. industry.Tastes.Select(term => Coefficient(term, 0)),
            .. industry.Costs.Select((term, k) => Coefficient(term, costs[k])),
            .. industry.Transport.Select(term => Coefficient(term, 0)),
            .. industry.Products.Select(_ => new Parameter("", 0)),
        ];
        return [.. all.Select((parameter, i) => parameter with { Name = map.Names[i] })];
    }

    /// <summary>Mean utilities that would give the observed shares, were all projects alike.</summary>
    public static double[] MeanUtilities(Transactions data, Primitives primitives)
    {
        var (products, bargain) = (data.Industry.Products.Count, primitives.Bargain);
        var (distances, costs, surpluses, inclusive) = (
            new double[products],
            new double[products],
            new double[products],
            0.0
        );
        var (sample, means) = (
            Dense.Indices(data.Chosen.Length).Where(i => i % 7 == 0).ToArray(),
            new double[products]
        );
        foreach (var i in sample)
        {
            (primitives with { MeanUtilities = new double[products] }).Means(
                data.Industry,
                i,
                distances,
                costs,
                surpluses
            );
            means = means.Plus(surpluses, 1.0 / sample.Length);
        }

        var scale = bargain.InverseScale / bargain.Nesting;
        var deltas = Dense.Vector(products, j =>
            (Math.Log((data.Chosen.AsSpan().Count(j) + 0.5) / data.Chosen.Length) / scale) - means[j]
        );
        foreach (var i in sample)
        {
            (primitives with { MeanUtilities = deltas }).Means(data.Industry, i, distances, costs, surpluses);
            inclusive += LogSum.Of([.. surpluses.Select(surplus => scale * surplus)]) / scale / sample.Length;
        }

        var level =
            (Math.Log((double)data.Chosen.Length / data.OutsideCounts.Sum()) / bargain.InverseScale) - inclusive;
        return [.. deltas.Select(delta => delta + level)];
    }
}
