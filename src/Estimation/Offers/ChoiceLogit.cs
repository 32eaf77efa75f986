using System.Runtime.CompilerServices;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// A conditional logit of choices on final prices, for start values. Price coefficients are per standard deviation of
/// offers.
/// </summary>
/// <param name="Levels">Each type's utility at the mean price.</param>
internal sealed record ChoiceLogit(double Alpha, double AskerAlpha, double AskedFirmBonus, double[] Levels)
{
    // A start needs no more buyers, steps or precision than these.
    private const int MostBuyers = 2000;
    private const int MostSteps = 25;
    private const double SmallStep = 0.01;

    // Within these ranges the game can be solved, and its moments have slopes.
    private const double LowestAlpha = 0.1;
    private const double HighestAlpha = 4;
    private const double LowestBonus = -2;
    private const double HighestBonus = 4;

    // The places of the coefficients: α, the extra α of buyers who ask, the asked firm's bonus, and each type's level.
    private const int AlphaAt = 0;
    private const int ExtraAlphaAt = 1;
    private const int BonusAt = 2;
    private const int FirstLevelAt = 3;

    /// <summary>Maximises the likelihood by Newton's method.</summary>
    /// <param name="sample">The buyers.</param>
    /// <param name="scales">The data's units.</param>
    /// <param name="seesRequests">
    /// Whether the asked firm has its external price and a bonus. Where only the winner's is recorded, either would
    /// give the choice away, so initial prices serve instead.
    /// </param>
    /// <param name="mostBuyers">Of a larger sample, only every so many buyers are used.</param>
    public static ChoiceLogit Fit(
        OfferSample sample,
        OfferScales scales,
        bool seesRequests,
        int mostBuyers = MostBuyers
    )
    {
        // A unit ridge about α = 1 and zeros settles what choices do not, and is the whole answer where there are none.
        var size = FirstLevelAt + sample.Types.Count;
        var prior = Vector<double>.Build.Dense(size, i => i == AlphaAt ? 1 : 0);
        var ridge = Matrix<double>.Build.DenseIdentity(size);
        var beta = prior.Clone();
        int[] buyers = [.. sample.RepresentativeBuyers];
        var every = 1 + (buyers.Length / mostBuyers);
        for (var iteration = 0; iteration < MostSteps && sample.HasChoices; iteration++)
        {
            var score = (prior - beta).ToArray();
            var information = new double[size, size];
            var coefficients = beta.ToArray();
            for (var unit = 0; unit < buyers.Length; unit += every)
            {
                AddBuyer(sample, buyers[unit], scales, seesRequests, coefficients, score, information);
            }

            var curvature = Matrix<double>.Build.DenseOfArray(information) + ridge;
            var step = curvature.Solve(Vector<double>.Build.Dense(score));
            beta += step / Math.Max(1, step.AbsoluteMaximum());
            if (step.AbsoluteMaximum() < SmallStep)
            {
                break;
            }
        }

        return new ChoiceLogit(
            Math.Clamp(beta[AlphaAt], LowestAlpha, HighestAlpha),
            Math.Clamp(beta[AlphaAt] + beta[ExtraAlphaAt], LowestAlpha, HighestAlpha),
            Math.Clamp(beta[BonusAt], LowestBonus, HighestBonus),
            [.. beta.Skip(FirstLevelAt)]
        );
    }

    // The score is the chosen offer's traits less their expectation, and the information is their covariance.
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
        var data = sample.Data;
        var game = sample.Specification.Template;
        var firms = data.FirmsOf(buyer);
        var prices = data.PricesOf(buyer);
        var origin = game.OutsideOption ? scales.Centre : prices[0];
        var isShopper = game.Shoppers is not null && data.Asked[buyer] != OfferData.None ? 1 : 0;
        var asked = seesRequests ? data.Asked[buyer] : OfferData.None;
        Span<Offer> offers = stackalloc Offer[firms.Length];
        Span<double> utilities = stackalloc double[firms.Length + 1];
        utilities[^1] = game.OutsideOption ? 0 : double.NegativeInfinity;
        for (var j = 0; j < firms.Length; j++)
        {
            var price = j == asked ? data.ExternalPrices[buyer] : prices[j];
            var cheapness = (origin - price) / scales.Spread;
            var levelAt = FirstLevelAt + sample.TypeOfFirm[firms[j]];
            offers[j] = new Offer(cheapness, isShopper * cheapness, j == asked ? isShopper : 0, levelAt);
            utilities[j] = offers[j].Utility(beta);
        }

        var logTotal = LogSum.Of(utilities);
        var meanTraits = new double[beta.Length];
        for (var j = 0; j < firms.Length; j++)
        {
            var probability = Math.Exp(utilities[j] - logTotal);
            var isChosen = data.Accepted?[buyer] == j ? 1 : 0;
            ReadOnlySpan<int> places = [AlphaAt, ExtraAlphaAt, BonusAt, offers[j].LevelAt];
            ReadOnlySpan<double> traits = [offers[j].Cheapness, offers[j].ShopperCheapness, offers[j].IsAsked, 1];
            for (var a = 0; a < places.Length; a++)
            {
                meanTraits[places[a]] += probability * traits[a];
                score[places[a]] += (isChosen - probability) * traits[a];
                for (var b = 0; b < places.Length; b++)
                {
                    information[places[a], places[b]] += probability * traits[a] * traits[b];
                }
            }
        }

        for (var a = 0; a < beta.Length; a++)
        {
            for (var b = 0; b < beta.Length; b++)
            {
                information[a, b] -= meanTraits[a] * meanTraits[b];
            }
        }
    }

    private readonly record struct Offer(double Cheapness, double ShopperCheapness, double IsAsked, int LevelAt)
    {
        public double Utility(double[] beta) =>
            (beta[AlphaAt] * Cheapness)
            + (beta[ExtraAlphaAt] * ShopperCheapness)
            + (beta[BonusAt] * IsAsked)
            + beta[LevelAt];
    }
}
