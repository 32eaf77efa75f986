using System.Numerics.Tensors;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// Three sets of equations that are solved together: the likelihood's score, the share inversion and the transport
/// regression. The outer product of scores stands for the curvature.
/// </summary>
/// <param name="multipliers">Each market's μ, from <see cref="OutsideCounts"/>.</param>
internal sealed class NegotiatedInformation(
    ProjectSweep sweep,
    Primitives primitives,
    double[] multipliers,
    int threads
)
{
    private readonly NegotiatedParameters map = sweep.Map;
    private readonly TransportRegression firstStep = new(sweep);
    private readonly int parameters = sweep.Map.Width;
    private readonly int products = primitives.MeanUtilities.Length;

    // Each project has a row of three parts: its score, its choice less the expected one, and its part in the first
    // step's equations. These say where the last two start, and where the row ends.
    private int ChoiceStart => parameters;

    private int FirstStepStart => ChoiceStart + products;

    private int RowWidth => FirstStepStart + primitives.Transport.Length;

    public Expansion Compute(PurchaseClusters? clusters)
    {
        var outsideRows = OutsideRows();
        var outerProducts = OuterProducts(outsideRows);
        var unitVectors = Dense.Identity(parameters);
        double[][] chained = [.. Dense.Indices(parameters).Select(k => map.InParameters(unitVectors.Column(k)))];
        var toScores = Dense.Matrix(map.Count, RowWidth, (i, k) => k < parameters ? chained[k][i] : 0);
        var noise = new DrawNoise(sweep, primitives, RowWidth, view => PurchaseRow(view, outsideRows));
        return new Expansion
        {
            Information = toScores.Sandwich(outerProducts),
            EquationSlopes = EquationSlopes(),
            ToScores = toScores,
            ToEquations = ToEquations(),
            UnitRows = () => clusters!.Centred(PurchaseRows(outsideRows), outsideRows),
            Unclustered = () => clusters?.OfSplitMarkets(outsideRows) ?? outerProducts,
            OverDraws = noise.Covariance,
        };
    }

    private double[,] EquationSlopes()
    {
        var slopes = new double[map.Count, map.Count];
        var unitVectors = Dense.Identity(products);
        var ofCounts = ProductCounts.Slopes(
            sweep,
            primitives,
            [.. Dense.Indices(products).Select(j => unitVectors.Column(j))],
            threads
        );
        foreach (var (j, place) in map.Listed.Index())
        {
            for (var k = 0; k < map.Count; k++)
            {
                slopes[map.Deltas + place, k] = ofCounts[j][k];
            }
        }

        // Each equation of the inversion also has mean δ − meanUtility, which fixes the level.
        for (var row = map.Deltas; row < map.Count; row++)
        {
            slopes[row, NegotiatedParameters.MeanUtility] -= 1;
            for (var k = map.Deltas; k < map.Count; k++)
            {
                slopes[row, k] += 1.0 / map.Catalogue.Count;
            }
        }

        var ofTransport = firstStep.Slopes();
        for (var a = 0; a < primitives.Transport.Length; a++)
        {
            for (var b = 0; b < primitives.Transport.Length; b++)
            {
                slopes[map.Transport + a, map.Transport + b] = ofTransport[a, b];
            }
        }

        return slopes;
    }

    private double[,] ToEquations()
    {
        var picks = new double[map.Count, RowWidth];
        foreach (var (j, place) in map.Listed.Index())
        {
            picks[map.Deltas + place, ChoiceStart + j] = 1;
        }

        for (var k = 0; k < primitives.Transport.Length; k++)
        {
            picks[map.Transport + k, FirstStepStart + k] = 1;
        }

        return picks;
    }

    /// <summary>Σ vv′ over the rows v of all projects, those that used the outside good included.</summary>
    private double[,] OuterProducts(double[][] outsideRows)
    {
        var parts = sweep.Each(
            primitives,
            threads,
            () => new CrossProducts(RowWidth),
            (view, sums) => sums.Add(PurchaseRow(view, outsideRows), view.Count)
        );
        foreach (var (market, count) in sweep.OutsideCounts.Index())
        {
            parts[0].Add(outsideRows[market], count);
        }

        return parts.Select(part => part.Total()).Aggregate((sum, part) => sum.Plus(part));
    }

    /// <summary>
    /// For each market, the row of a project that used the outside good. The market's μ is estimated too, so every
    /// score is taken net of its projection on μ's equation, to which a purchase adds μs₀/(1 − μs₀) and any other
    /// project −1. The latter has no score of its own, so its row is just the coefficients of that projection.
    /// </summary>
    private double[][] OutsideRows()
    {
        // For each market: the slopes of its equation in the parameters, and then its slope in ln μ.
        var sumsInAMarket = parameters + 1;
        var sums = sweep.Sum(primitives, multipliers.Length * sumsInAMarket, threads, (view, partSums) =>
        {
            var market = sweep.MarketOf(view.Purchase);
            var ofMarket = partSums.AsSpan(market * sumsInAMarket, sumsInAMarket);
            var multiplier = multipliers[market];
            var remainder = OutsideCounts.Remainder(multiplier, view.Choice.Inside);
            var byInside = -view.Count * multiplier / (remainder * remainder);
            view.Choice.AddGradient(sweep.AllProducts, byInside, ofMarket[..parameters]);
            ofMarket[parameters] += view.Count * (1 - remainder) / (remainder * remainder);
        });
        return [.. sums.Chunk(sumsInAMarket).Select(Projection)];

        double[] Projection(double[] ofMarket)
        {
            var byLogMultiplier = ofMarket[parameters];
            var row = new double[RowWidth];
            if (byLogMultiplier > 0)
            {
                for (var k = 0; k < parameters; k++)
                {
                    row[k] = ofMarket[k] / byLogMultiplier;
                }
            }

            return row;
        }
    }

    private double[][] PurchaseRows(double[][] outsideRows)
    {
        var rows = new double[sweep.Counts.Length][];
        sweep.Each(
            primitives,
            threads,
            () => rows,
            (view, kept) => kept[view.Purchase] = PurchaseRow(view, outsideRows)
        );
        return rows;
    }

    private double[] PurchaseRow(ProjectView view, double[][] outsideRows)
    {
        var row = new double[RowWidth];
        var score = row.AsSpan(0, parameters);
        var choiceError = row.AsSpan(ChoiceStart, products);

        // The score starts at minus its projection on the equation of the market's μ.
        var market = sweep.MarketOf(view.Purchase);
        var remainder = OutsideCounts.Remainder(multipliers[market], view.Choice.Inside);
        TensorPrimitives.Multiply(outsideRows[market], (remainder - 1) / remainder, row);
        view.Density.AddGradientOfLog(1, score);
        view.Choice.AddGradient(sweep.AllProducts, -multipliers[market] / remainder, score);

        TensorPrimitives.Divide(view.Choice.Shares, -view.Choice.Inside, choiceError);
        choiceError[sweep.Data.Chosen[view.Purchase]] += 1;

        firstStep.WriteEquations(view.Purchase, primitives.Transport, row.AsSpan(FirstStepStart));
        return row;
    }
}
