using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// Start values, bounds and scales from a regression of prices on the cost terms. The standard deviation of its
/// residual, here called the spread, is split between the cost shock and the markup, and is the unit of money.
/// </summary>
internal static class NegotiatedStarts
{
    // Rough guesses, in spreads, which need only put the search in the right region.
    private const double MeanMarkup = 0.7;
    private const double CostSd = 0.8;
    private const double TasteSd = 0.7;
    private const double LogitUnitsInASpread = 1.3;

    // Large but plausible changes, in spreads: in the mean utility, and in what a term or a random taste adds.
    private const double MeanUtilityScale = 10;
    private const double TermScale = 3;
    private const double TasteSdScale = 2;

    // A parameter searched in logs may stray by this factor from the size that the spread suggests.
    private const double WidestFactor = 1000;

    // In spreads. The cost shock is only a part of the residual, so this bound is far off.
    private const double LargestCostSd = 10;

    // A spread below this share of the mean price is rounding error.
    private const double SmallestSpread = 1e-5;

    // Lets the regression through with collinear cost terms, which the estimator then refuses by name.
    private const double Ridge = 1e-12;

    // Keeps a term or trait that is zero everywhere from dividing by zero.
    private const double SmallestSize = 1e-12;

    // A term that the subsample misses, such as a rare dummy, is sized at its largest product value over this.
    private const double MissedTermDivisor = 100;

    // Rough figures use one purchase in this many.
    private const int SubsampleStep = 7;

    // Added to each product's count of purchases, so that its logarithm is finite.
    private const double CountPadding = 0.5;

    /// <summary>Every parameter, in the order of <paramref name="map"/>. Mean utilities start at zero.</summary>
    public static Parameter[] From(Transactions data, NegotiatedParameters map)
    {
        var industry = data.Industry;
        var spread = SpreadOfPrices(data);
        if (data.OutsideCounts.Sum() == 0)
        {
            throw new InputException(
                "The data cannot identify meanUtility: no project used the outside good. Give each market's count."
            );
        }

        var costs = RegressPrices(data, lessMarkup: MeanMarkup * spread)!.Coefficients;
        var inverseScale = LogitUnitsInASpread / spread;
        var parameters = map.Names.Select(name => new Parameter(name, 0)).ToArray();

        parameters[NegotiatedParameters.InverseScale] = Named(NegotiatedParameters.InverseScale, inverseScale) with
        {
            InLogs = true,
            Lower = inverseScale / WidestFactor,
            Upper = inverseScale * WidestFactor,
        };
        parameters[NegotiatedParameters.CostSd] = Named(NegotiatedParameters.CostSd, CostSd * spread) with
        {
            InLogs = true,
            Lower = spread / WidestFactor,
            Upper = LargestCostSd * spread,
        };
        SetScaled(NegotiatedParameters.MeanUtility, start: 0, scale: MeanUtilityScale * spread);

        // These have no units, so their starts and bounds do not depend on the data.
        SetBounded(NegotiatedParameters.Nesting, start: 0.7, lower: 0.05, upper: 1, scale: 0.5);
        if (map.Bargains)
        {
            SetBounded(NegotiatedParameters.SkillLevel, start: 0.5, lower: -8, upper: 8, scale: 2);
            SetBounded(NegotiatedParameters.SkillBySize, start: 0, lower: -4, upper: 4, scale: 1);
        }

        for (var k = 0; k < industry.Traits.Count; k++)
        {
            var size = SizeOfTrait(industry, k);
            var start = TasteSd * spread / size;
            SetBounded(map.TraitSds + k, start, lower: 0, upper: double.PositiveInfinity, TasteSdScale * spread / size);
        }

        SetCoefficients(map.Tastes, industry.Tastes, starts: null);
        SetCoefficients(map.Costs, industry.Costs, starts: costs);
        SetCoefficients(map.Transport, industry.Transport, starts: null);
        return parameters;

        Parameter Named(int place, double start) => new(map.Names[place], start);

        void SetScaled(int place, double start, double scale) =>
            parameters[place] = Named(place, start) with { Scale = scale };

        void SetBounded(int place, double start, double lower, double upper, double scale) =>
            parameters[place] = Named(place, start) with { Lower = lower, Upper = upper, Scale = scale };

        void SetCoefficients(int firstPlace, IReadOnlyList<Term> terms, double[]? starts)
        {
            foreach (var (k, term) in terms.Index())
            {
                SetScaled(firstPlace + k, starts?[k] ?? 0, TermScale * spread / SizeOfTerm(data, term));
            }
        }
    }

    /// <summary>Mean utilities that would give the observed shares, were all projects alike.</summary>
    public static double[] MeanUtilities(Transactions data, Primitives primitives)
    {
        var products = data.Industry.Products.Count;
        var purchases = data.Chosen.Length;
        var scale = primitives.Bargain.NestScale;
        var subsample = Subsample(data);

        // Their differences: by docs/negotiated-prices.md (4), a surplus is ln(share)/t plus a constant.
        var withoutDeltas = primitives with { MeanUtilities = new double[products] };
        var meanSurpluses = new double[products];
        foreach (var purchase in subsample)
        {
            meanSurpluses = meanSurpluses.Plus(Surpluses(data, withoutDeltas, purchase), 1.0 / subsample.Length);
        }

        var deltas = new double[products];
        for (var j = 0; j < products; j++)
        {
            var considering = Enumerable.Range(0, purchases).Count(purchase => data.Industry.Considers(purchase, j));
            var share = (data.Chosen.AsSpan().Count(j) + CountPadding) / Math.Max(considering, 1);
            deltas[j] = (Math.Log(share) / scale) - meanSurpluses[j];
        }

        // Their level: the log odds of buying are σ_ε times the inclusive value, ln Z/t.
        var withDeltas = primitives with { MeanUtilities = deltas };
        var inclusiveValue = 0.0;
        foreach (var purchase in subsample)
        {
            double[] indices = [.. Surpluses(data, withDeltas, purchase).Select(surplus => scale * surplus)];
            data.Industry.FillExcluded(purchase, indices, double.NegativeInfinity);
            inclusiveValue += LogSum.Of(indices) / scale / subsample.Length;
        }

        var logOdds = Math.Log((double)purchases / data.OutsideCounts.Sum());
        var level = (logOdds / primitives.Bargain.InverseScale) - inclusiveValue;
        return [.. deltas.Select(delta => delta + level)];
    }

    private static double SpreadOfPrices(Transactions data)
    {
        var fit = RegressPrices(data, lessMarkup: 0);
        if (fit is not null && fit.ResidualSd > SmallestSpread * Math.Abs(data.Prices.Average()))
        {
            return fit.ResidualSd;
        }

        throw new InputException(
            "The cost terms explain every price, and the model learns from what they leave. "
                + "Use more purchases or fewer terms."
        );
    }

    private static LeastSquaresFit? RegressPrices(Transactions data, double lessMarkup)
    {
        var terms = data.Industry.Costs;
        var rows = data.Prices.Select((price, i) => (X: data.Values(terms, i), Y: price - lessMarkup, Weight: 1.0));
        return LeastSquaresFit.Of(rows, terms.Count, Ridge);
    }

    private static double SizeOfTrait(Industry industry, int trait) =>
        Math.Max(industry.Products.Max(product => Math.Abs(product.Traits[trait])), SmallestSize);

    private static double SizeOfTerm(Transactions data, Term term)
    {
        var largestSeen = Subsample(data).Max(purchase => Math.Abs(data.Value(term, purchase)));
        var ifMissed = (term.ByProduct.Max(Math.Abs) / MissedTermDivisor) + SmallestSize;
        return Math.Max(largestSeen, ifMissed);
    }

    private static int[] Subsample(Transactions data) =>
        [.. Enumerable.Range(0, data.Chosen.Length).Where(purchase => purchase % SubsampleStep == 0)];

    private static double[] Surpluses(Transactions data, Primitives primitives, int purchase)
    {
        var products = data.Industry.Products.Count;
        var surpluses = new double[products];
        primitives.MeansOfAll(data.Industry, purchase, new double[products], new double[products], surpluses);
        return surpluses;
    }
}
