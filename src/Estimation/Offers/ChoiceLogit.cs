using System.Runtime.CompilerServices;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Offers;

/// <summary>A conditional logit of choices on final prices, for start values. Price coefficients are per standard deviation of offers.</summary>
/// <param name="Levels">Each type's utility at the mean price.</param>
internal sealed record ChoiceLogit(double Alpha, double AskerAlpha, double AskedFirmBonus, double[] Levels)
{
    private const int MostBuyers = 2000;

    /// <param name="sample">The buyers.</param>
    /// <param name="scales">The data's units.</param>
    /// <param name="seesRequests">
    /// Whether the asked firm has its external price and a bonus. Where only the winner's is recorded, either would
    /// give the choice away, so initial prices serve instead.
    /// </param>
    public static ChoiceLogit Fit(OfferSample sample, OfferScales scales, bool seesRequests)
    {
        // The coefficients are α, the askers' extra α, the bonus, then the levels. A unit ridge about
        // (1, 0, 0, …) settles what choices do not, and is the whole answer where there are none.
        var size = 3 + sample.Types.Count;
        var prior = Vector<double>.Build.Dense(size, i => i == 0 ? 1 : 0);
        var beta = prior.Clone();
        var every = 1 + (sample.Buyers.Length / MostBuyers);
        for (var iteration = 0; iteration < 25 && sample.HasChoices; iteration++)
        {
            var (score, information, coefficients) = ((prior - beta).ToArray(), new double[size, size], beta.ToArray());
            for (var unit = 0; unit < sample.Buyers.Length; unit += every)
            {
                AddBuyer(sample, sample.Buyers[unit], scales, seesRequests, coefficients, score, information);
            }

            var step = (
                Matrix<double>.Build.DenseOfArray(information) + Matrix<double>.Build.DenseIdentity(size)
            ).Solve(Vector<double>.Build.Dense(score));
            beta += step / Math.Max(1, step.AbsoluteMaximum());
            if (step.AbsoluteMaximum() < 0.01)
            {
                break;
            }
        }

        return new ChoiceLogit(
            Math.Clamp(beta[0], 0.1, 4),
            Math.Clamp(beta[0] + beta[1], 0.1, 4),
            Math.Clamp(beta[2], -2, 4),
            [.. beta.Skip(3)]
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBuyer(
        OfferSample sample,
        int buyer,
        OfferScales scales,
        bool seesRequests,
        double[] beta,
        double[] score,
        double[,] information
    )
    {
        var (data, game) = (sample.Data, sample.Specification.Template);
        var firms = data.FirmsOf(buyer);
        var prices = data.PricesOf(buyer);
        var (size, asked, origin) = (beta.Length, data.Asked[buyer], game.OutsideOption ? scales.Centre : prices[0]);
        var shopper = game.Shoppers is not null && asked != OfferData.None ? 1 : 0;
        asked = seesRequests ? asked : OfferData.None;
        Span<double> traits = stackalloc double[3 * firms.Length];
        Span<double> utilities = stackalloc double[firms.Length + 1];
        utilities[^1] = game.OutsideOption ? 0 : double.NegativeInfinity;
        for (var j = 0; j < firms.Length; j++)
        {
            var cheapness = (origin - (j == asked ? data.ExternalPrices[buyer] : prices[j])) / scales.Spread;
            (traits[3 * j], traits[(3 * j) + 1], traits[(3 * j) + 2]) = (
                cheapness,
                shopper * cheapness,
                j == asked ? shopper : 0
            );
            utilities[j] =
                (beta[0] * cheapness)
                + (beta[1] * traits[(3 * j) + 1])
                + (beta[2] * traits[(3 * j) + 2])
                + beta[3 + sample.TypeOfFirm[firms[j]]];
        }

        var (total, mean) = (LogSum.Of(utilities), new double[size]);
        for (var j = 0; j < firms.Length; j++)
        {
            var probability = Math.Exp(utilities[j] - total);
            ReadOnlySpan<int> at = [0, 1, 2, 3 + sample.TypeOfFirm[firms[j]]];
            ReadOnlySpan<double> x = [traits[3 * j], traits[(3 * j) + 1], traits[(3 * j) + 2], 1];
            for (var a = 0; a < 4; a++)
            {
                mean[at[a]] += probability * x[a];
                score[at[a]] += ((data.Accepted?[buyer] == j ? 1 : 0) - probability) * x[a];
                for (var b = 0; b < 4; b++)
                {
                    information[at[a], at[b]] += probability * x[a] * x[b];
                }
            }
        }

        for (var a = 0; a < size; a++)
        {
            for (var b = 0; b < size; b++)
            {
                information[a, b] -= mean[a] * mean[b];
            }
        }
    }
}
