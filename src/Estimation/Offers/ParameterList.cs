using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// Which parameters a specification has, with their starts, their default bounds and the size of a large change in
/// each. docs/moments.md lists the bounds. They are in units of the spread of offers, so that no unit of price matters.
/// </summary>
internal sealed class ParameterList
{
    public const double HighestCorrelation = 0.9;

    // A large change in a cost's skew or tail.
    private const double ShapeScale = 0.3;

    private readonly List<Parameter> parameters = [];
    private readonly Dictionary<(string Kind, int Type), int> placeOfType = [];
    private readonly OfferSample sample;
    private readonly OfferSpecification specification;
    private readonly OfferScales scales;
    private readonly ParameterWishes wishes;

    // The user's model, with NaN where it is open, and the game that was read off the data.
    private readonly OfferGame given;
    private readonly OfferGame guess;

    public ParameterList(OfferSample sample, OfferScales scales, OfferGame guess)
    {
        this.sample = sample;
        this.scales = scales;
        this.guess = guess;
        specification = sample.Specification;
        given = specification.Template;
        wishes = new ParameterWishes(specification);
        Pooling = new Pooling(sample, scales, wishes);

        Add(Sensitivity("alpha", guess.Alpha), given.Alpha);
        AddLambda();
        AddCosts();
        AddDeltas();
        AddShoppers();
        AddCorrelation();
        AddNews();
        AddShapes();
        wishes.CheckNames(parameters, Pooling.Pooled);
    }

    public IReadOnlyList<Parameter> Parameters => parameters;

    public Pooling Pooling { get; }

    /// <summary>Where the parameter of this name is; null if there is none.</summary>
    public int? PlaceOf(string name)
    {
        var place = parameters.FindIndex(parameter => parameter.Name == name);
        return place >= 0 ? place : null;
    }

    /// <summary>Where one type's parameter of a kind is; null if it has none.</summary>
    public int? PlaceOf(string kind, int type) =>
        placeOfType.TryGetValue((kind, Pooling.OwnerOf(kind, type)), out var place) ? place : null;

    // With an outside option δ − αp is what the data pin down. That ridge is straight only if α is not in logs.
    private Parameter Sensitivity(string name, double start) =>
        new(name, start)
        {
            Lower = 1e-3 / scales.Spread,
            Upper = 30 / scales.Spread,
            InLogs = !given.OutsideOption,
            Scale = start,
        };

    private void AddLambda()
    {
        // Where λ cannot reach 1, prices run off as it tries, and a change of a hundredth is large.
        var highest = given.Protocol.HighestLambda;
        Add(Between("lambda", guess.Lambda, 0, highest, scale: highest < 1 ? 0.1 : 0.5), given.Lambda);
    }

    private void AddCosts()
    {
        // The user's start for α implies another markup than the data's, and prices must still come out right.
        var spread = scales.Spread;
        var alphaStart = parameters[PlaceOf("alpha")!.Value].Start;
        var followsAlpha = specification.Edition != Edition.First && !specification.BuyerEffect;
        var shift = followsAlpha ? StartValues.Markup(sample, guess.Alpha) - StartValues.Markup(sample, alphaStart) : 0;
        Parameter Mean(double start, FirmType firm)
        {
            var lower = firm.Cost is LognormalCost ? spread / 100 : double.NegativeInfinity;
            return Between("costMean", start + shift, lower, double.PositiveInfinity, scale: 2 * spread);
        }

        Parameter Sd(double start, FirmType _) => Positive("costSd", start, spread / 100, 100 * spread);
        AddByType(specification.CostMean, firm => firm.Cost.Mean, Mean);
        AddByType(specification.CostSd, firm => firm.Cost.Sd, Sd);
    }

    private void AddDeltas()
    {
        const double LargeChange = 2;
        if (!given.OutsideOption && !sample.Differs(specification.Delta))
        {
            return;
        }

        // A start for α other than the data's must not price every firm out of the market.
        var alphaStart = parameters[PlaceOf("alpha")!.Value].Start;
        var level = given.OutsideOption ? (alphaStart - guess.Alpha) * scales.Centre : 0;
        var scale = given.OutsideOption ? Math.Max(LargeChange, guess.Alpha * Math.Abs(scales.Centre)) : LargeChange;
        Parameter Delta(double start, FirmType _) => new("delta", start + level) { Scale = scale };
        AddByType(specification.Delta, firm => firm.Delta, Delta);
    }

    private void AddShoppers()
    {
        if (given.Shoppers is null || guess.Shoppers is null)
        {
            return;
        }

        Add(Sensitivity("shopperAlpha", guess.Shoppers.Alpha), given.Shoppers.Alpha);
        if (given.Protocol.OwnParameters.Contains("askedFirmBonus"))
        {
            Add(Between("askedFirmBonus", guess.AskedFirmBonus, -10, 20, scale: 2), given.AskedFirmBonus);
        }
    }

    private void AddCorrelation()
    {
        if (specification.Correlated)
        {
            var correlation = Between("costCorrelation", guess.CostCorrelation, 0, HighestCorrelation, scale: 0.5);
            Add(correlation, given.CostCorrelation);
        }
    }

    private void AddNews()
    {
        Parameter News(double start, FirmType _) =>
            Positive("costNews", start, scales.Spread / 1000, 20 * scales.Spread);
        if (given.Protocol.OwnParameters.Contains("costNews"))
        {
            AddByType(specification.CostNews, firm => firm.CostNews, News);
        }
    }

    // What makes offers other than normal: the costs' own shape, and buyers whose offers are more spread out.
    private void AddShapes()
    {
        static bool HasShape(FirmType firm) => firm.Cost is SinhArcsinhCost;
        static Parameter Skew(double start, FirmType _) =>
            Between("costSkew", start, -OfferParameters.LargestSkew, OfferParameters.LargestSkew, ShapeScale);
        static Parameter Tail(double start, FirmType _) =>
            Between("costTail", start, -OfferParameters.LargestTail, OfferParameters.LargestTail, ShapeScale);
        AddByType(specification.CostSkew, firm => ((SinhArcsinhCost)firm.Cost).Skew, Skew, HasShape);
        AddByType(specification.CostTail, firm => ((SinhArcsinhCost)firm.Cost).Tail, Tail, HasShape);
        if (specification.Scaled)
        {
            var scale = Between("buyerScale", guess.BuyerScale, 0, OfferParameters.LargestBuyerScale, ShapeScale / 2);
            Add(scale, given.BuyerScale);
        }
    }

    private static Parameter Between(string name, double start, double lower, double upper, double scale) =>
        new(name, start)
        {
            Lower = lower,
            Upper = upper,
            Scale = scale,
        };

    private static Parameter Positive(string name, double start, double lower, double upper) =>
        new(name, start)
        {
            Lower = lower,
            Upper = upper,
            InLogs = true,
        };

    private void Add(Parameter parameter, double inModel) => parameters.Add(wishes.Apply(parameter, inModel));

    /// <summary>Adds one parameter for each set of types that share a value. Several are named like delta[A].</summary>
    /// <param name="sharing">Which types share one.</param>
    /// <param name="valueOf">Reads the value off a firm.</param>
    /// <param name="make">
    /// Makes the parameter, named by its kind, from its start and the first firm that has it.
    /// </param>
    /// <param name="hasIt">Which firms have one at all; null for all.</param>
    private void AddByType(
        Sharing sharing,
        Func<FirmType, double> valueOf,
        Func<double, FirmType, Parameter> make,
        Func<FirmType, bool>? hasIt = null
    )
    {
        int[] owners = [.. sample.PresentTypes.Where(type => hasIt?.Invoke(sample.Types[type]) ?? true)];
        var sets = owners.GroupBy(type => sample.KeyOf(sharing, type)).ToArray();
        foreach (var types in sets.OrderBy(set => set.Min(type => sample.Records[type].Listed)))
        {
            var firstFirm = sample.Types[types.First()];
            var parameter = make(types.Average(type => valueOf(guess.Firms[type])), firstFirm);
            var kind = parameter.Name;
            var label = sharing == Sharing.Firm ? sample.Types[types.Key].Name : given.Firms[types.Key].Name;
            var name = sets.Length == 1 ? kind : $"{kind}[{label}]";
            if (Pooling.TryPool(name, [.. types], owners))
            {
                continue;
            }

            foreach (var type in types)
            {
                placeOfType[(kind, type)] = parameters.Count;
            }

            // The user need give a shared value for one group only, and cannot know which comes first.
            var values = types.Select(type => valueOf(sample.Types[type]));
            var inModel =
                specification.Edition == Edition.First
                    ? values.First()
                    : values.FirstOrDefault(value => !double.IsNaN(value), double.NaN);
            Add(parameter with { Name = name }, inModel);
        }
    }
}
