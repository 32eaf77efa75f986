using System.Numerics.Tensors;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// Standard errors for three sets of equations solved together: the transport regression, the share inversion and the
/// likelihood's score. This is Murphy and Topel's (1985) correction, extended to the inversion, with the outer product
/// of scores for the curvature.
/// </summary>
/// <param name="multipliers">Each market's μ, from <see cref="OutsideCounts"/>.</param>
internal sealed class NegotiatedInformation(
    ProjectSweep sweep,
    ShareInversion inversion,
    TransportRegression? firstStep,
    Primitives primitives,
    double[] multipliers,
    int threads
)
{
    private readonly NegotiatedParameters map = sweep.Map;
    private readonly int parameters = sweep.Map.Count;
    private readonly int products = primitives.MeanUtilities.Length;

    // Each project has a row of three parts: its score, its choice less the expected one, and its influence on the
    // first step. These say where the last two start, and where the row ends.
    private int ChoiceStart => parameters;

    private int FirstStepStart => ChoiceStart + products;

    private int RowWidth => FirstStepStart + primitives.Transport.Length;

    /// <summary>
    /// Computes the information and the covariance:
    /// <list type="number">
    /// <item>Sum the outer products of the projects' rows. The block of scores is the information.</item>
    /// <item>Let the mean utilities follow the other parameters, which concentrates them out of it.</item>
    /// <item>Write the estimate's error as a linear function of a row: the error that is there before the search, plus
    /// the search's response to the score at that error.</item>
    /// <item>The covariance is the sandwich of that function around the outer products, or around those of the
    /// clusters' sums. Around the covariance of the rows over draws (<see cref="DrawNoise"/>), it is the simulation
    /// error.</item>
    /// </list>
    /// </summary>
    public Information Compute(PurchaseClusters? clusters)
    {
        var outsideRows = OutsideRows();
        var outerProducts = OuterProducts(outsideRows);
        var information = outerProducts.Block(Dense.Indices(parameters));

        var inverseJacobian = inversion.InverseJacobian(primitives, threads);
        var totalMoves = TotalMoves(inverseJacobian);
        var concentrated = totalMoves.Transposed().Sandwich(information);
        var noise = new DrawNoise(sweep, primitives, RowWidth, view => PurchaseRow(view, outsideRows));
        return new Information(concentrated, free => ErrorPerRow(free).Sandwich(RowCovariance()))
        {
            OverDraws = (free, options) => ErrorPerRow(free).Sandwich(noise.Covariance(options)),
        };

        double[,] RowCovariance() => clusters?.Covariance(PurchaseRows(outsideRows), outsideRows) ?? outerProducts;

        double[,] ErrorPerRow(int[] free)
        {
            var errorBefore = ErrorBeforeSearch(inverseJacobian, totalMoves);
            var score = Dense.Matrix(parameters, RowWidth, (i, column) => i == column ? 1 : 0);
            var scoreAtThatError = score.Plus(information.Times(errorBefore), times: -1);
            var responseToScore = totalMoves.Sandwich(Information.Inverse(concentrated, free));
            return errorBefore.Plus(responseToScore.Times(scoreAtThatError));
        }
    }

    /// <summary>
    /// Column k is how all parameters move with parameter k: itself, and the mean utilities that keep the shares.
    /// The mean utilities' own columns are zero.
    /// </summary>
    private double[,] TotalMoves(Matrix<double> inverseJacobian)
    {
        var slopes = inversion.Slopes(primitives, inverseJacobian.ToRowArrays(), threads);
        var moves = new double[parameters, parameters];
        for (var k = 0; k < map.Deltas; k++)
        {
            moves[k, k] = 1;
            for (var j = 0; j < products; j++)
            {
                moves[map.Deltas + j, k] = -slopes[j][k];
            }
        }

        return moves;
    }

    /// <summary>How a row moves the parameters through the share inversion and the first step alone.</summary>
    private double[,] ErrorBeforeSearch(Matrix<double> inverseJacobian, double[,] totalMoves)
    {
        var error = new double[parameters, RowWidth];
        for (var j = 0; j < products; j++)
        {
            for (var k = 0; k < products; k++)
            {
                error[map.Deltas + j, ChoiceStart + k] = inverseJacobian[j, k];
            }
        }

        for (var i = 0; i < parameters; i++)
        {
            for (var k = 0; k < primitives.Transport.Length; k++)
            {
                error[i, FirstStepStart + k] = totalMoves[i, map.Transport + k];
            }
        }

        return error;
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
        var firstStepInfluence = row.AsSpan(FirstStepStart);

        // The score starts at minus its projection on the equation of the market's μ.
        var market = sweep.MarketOf(view.Purchase);
        var remainder = OutsideCounts.Remainder(multipliers[market], view.Choice.Inside);
        TensorPrimitives.Multiply(outsideRows[market], (remainder - 1) / remainder, row);
        view.Density.AddGradientOfLog(1, score);
        view.Choice.AddGradient(sweep.AllProducts, -multipliers[market] / remainder, score);

        TensorPrimitives.Divide(view.Choice.Shares, -view.Choice.Inside, choiceError);
        choiceError[sweep.Data.Chosen[view.Purchase]] += 1;

        firstStep?.Influence(view.Purchase, firstStepInfluence);
        return row;
    }
}
