using Counteroffer.Data;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>The offer game as a vector of named parameters, with their starts, bounds and normalisations.</summary>
internal sealed class OfferParameters
{
    public const double HighestCorrelation = 0.9;

    // Beyond these, most of a cost's variance comes from one draw in a thousand.
    public const double LargestSkew = 3;
    public const double LargestTail = 1.5;
    public const double LargestBuyerScale = 1.5;
    private readonly OfferSample sample;
    private readonly List<Parameter> parameters = [];
    private readonly List<string> normalisations = [];
    private readonly Dictionary<string, int[]> slotOfType = [];
    private readonly HashSet<string> heldByUser = [];
    private readonly OfferGame guess;

    /// <param name="sample">The data and the specification.</param>
    /// <param name="scales">The data's units.</param>
    /// <param name="guess">The start for whatever the specification leaves open.</param>
    public OfferParameters(OfferSample sample, OfferScales scales, OfferGame guess)
    {
        (this.sample, this.guess) = (sample, guess);
        var (specification, given, spread) = (sample.Specification, sample.Specification.Template, scales.Spread);

        // With an outside option δ − αp is what the data pin down. That ridge is straight only if α is not in logs.
        var sensitivity = new Parameter("alpha", guess.Alpha)
        {
            Lower = 1e-3 / spread,
            Upper = 30 / spread,
            InLogs = !given.OutsideOption,
            Scale = guess.Alpha,
        };
        Add(sensitivity, given.Alpha);
        Add(
            new Parameter("lambda", guess.Lambda)
            {
                Lower = 0,
                Upper = given.Protocol.HighestLambda,

                // Where λ cannot reach 1, prices run off as it tries, and a change of a hundredth is large.
                Scale = given.Protocol.HighestLambda < 1 ? 0.1 : 0.5,
            },
            given.Lambda
        );
        AddByType(
            "costMean",
            specification.CostMean,
            firm => firm.Cost.Mean,
            (start, firm) =>
                new Parameter("", start)
                {
                    Scale = 2 * spread,
                    Lower = firm.Cost is LognormalCost ? spread / 100 : double.NegativeInfinity,
                }
        );
        AddByType(
            "costSd",
            specification.CostSd,
            firm => firm.Cost.Sd,
            (start, _) =>
                new Parameter("", start)
                {
                    Lower = spread / 100,
                    Upper = 100 * spread,
                    InLogs = true,
                }
        );

        // A start for α other than the data's must not price every firm out of the market.
        var level = given.OutsideOption ? (parameters[0].Start - guess.Alpha) * scales.Centre : 0;
        var deltaScale = given.OutsideOption ? Math.Max(2, guess.Alpha * Math.Abs(scales.Centre)) : 2;
        if (given.OutsideOption || sample.Differs(specification.Delta))
        {
            AddByType(
                "delta",
                specification.Delta,
                firm => firm.Delta,
                (start, _) => new Parameter("", start + level) { Scale = deltaScale }
            );
        }

        if (given.Shoppers is { } shoppers && guess.Shoppers is { } start)
        {
            Add(sensitivity with { Name = "shopperAlpha", Start = start.Alpha, Scale = start.Alpha }, shoppers.Alpha);
        }

        if (
            given.Shoppers is not null
            && guess.Shoppers is not null
            && given.Protocol.OwnParameters.Contains("askedFirmBonus")
        )
        {
            Add(
                new Parameter("askedFirmBonus", guess.AskedFirmBonus)
                {
                    Lower = -10,
                    Upper = 20,
                    Scale = 2,
                },
                given.AskedFirmBonus
            );
        }

        if (specification.Correlated)
        {
            Add(
                new Parameter("costCorrelation", guess.CostCorrelation)
                {
                    Lower = 0,
                    Upper = HighestCorrelation,
                    Scale = 0.5,
                },
                given.CostCorrelation
            );
        }

        AddNews(spread);
        AddShapes();
        CheckNames();
        Normalise(scales);
        RefuseUnidentified(scales);
    }

    public IReadOnlyList<Parameter> List => parameters;

    /// <summary>What was held fixed because the data say nothing of it, in words.</summary>
    public IReadOnlyList<string> Normalisations => normalisations;

    public OfferGame Game(ReadOnlySpan<double> values)
    {
        var point = values.ToArray();
        double Common(string name) => IndexOf(name) is >= 0 and var slot ? point[slot] : 0;
        return guess with
        {
            Alpha = Common("alpha"),
            Lambda = Common("lambda"),
            Shoppers = guess.Shoppers is null ? null : new Shoppers(Common("shopperAlpha"), Common("askedFirmBonus")),
            CostCorrelation = Common("costCorrelation"),
            BuyerScale = Common("buyerScale"),
            Firms =
            [
                .. guess.Firms.Select((firm, type) => slotOfType["costMean"][type] < 0 ? firm : Firm(type, point)),
            ],
        };
    }

    private FirmType Firm(int type, double[] point)
    {
        double Own(string kind) => slotOfType.TryGetValue(kind, out var slots) ? point[slots[type]] : 0;
        var firm = guess.Firms[type];
        var cost =
            firm.Cost is SinhArcsinhCost
                ? new SinhArcsinhCost(Own("costMean"), Own("costSd"), Own("costSkew"), Own("costTail"))
                : firm.Cost with
                {
                    Mean = Own("costMean"),
                    Sd = Own("costSd"),
                };
        return new FirmType(firm.Name, Own("delta"), cost) { CostNews = Own("costNews") };
    }

    private void AddNews(double spread)
    {
        if (guess.Protocol.OwnParameters.Contains("costNews"))
        {
            AddByType(
                "costNews",
                sample.Specification.CostNews,
                firm => firm.CostNews,
                (start, _) =>
                    new Parameter("", start)
                    {
                        Lower = spread / 1000,
                        Upper = 20 * spread,
                        InLogs = true,
                    }
            );
        }
    }

    // What makes offers other than normal: the costs' own shape, and buyers whose offers are more spread out.
    private void AddShapes()
    {
        const double LargeChange = 0.3;
        var specification = sample.Specification;
        Parameter Within(double start, double limit) =>
            new("", start)
            {
                Lower = -limit,
                Upper = limit,
                Scale = LargeChange,
            };
        static bool HasShape(FirmType firm) => firm.Cost is SinhArcsinhCost;
        AddByType(
            "costSkew",
            specification.CostSkew,
            firm => ((SinhArcsinhCost)firm.Cost).Skew,
            (start, _) => Within(start, LargestSkew),
            HasShape
        );
        AddByType(
            "costTail",
            specification.CostTail,
            firm => ((SinhArcsinhCost)firm.Cost).Tail,
            (start, _) => Within(start, LargestTail),
            HasShape
        );
        if (specification.Scaled)
        {
            var scale = new Parameter("buyerScale", guess.BuyerScale)
            {
                Lower = 0,
                Upper = LargestBuyerScale,
                Scale = LargeChange / 2,
            };
            Add(scale, specification.Template.BuyerScale);
        }
    }

    private static bool Covers(string pattern, string name) => pattern == name || pattern == Parameter.KindOf(name);

    private int IndexOf(string name) => parameters.FindIndex(parameter => parameter.Name == name);

    private void Add(Parameter parameter, double given)
    {
        var (specification, name) = (sample.Specification, parameter.Name);
        given =
            specification.Start.TryGetValue(name, out var start)
            || specification.Start.TryGetValue(Parameter.KindOf(name), out start)
                ? start
                : given;
        if (specification.Fixed.Any(pattern => Covers(pattern, name)))
        {
            heldByUser.Add(name);
            parameters.Add(
                double.IsNaN(given)
                    ? throw new InputException(
                        $"estimate.fixed names {name}, which has no value. Give it one under \"model\" or \"estimate.start\"."
                    )
                    : new Parameter(name, given) { IsFixed = true }
            );
            return;
        }

        if (
            specification.Bounds.TryGetValue(name, out var bounds)
            || specification.Bounds.TryGetValue(Parameter.KindOf(name), out bounds)
        )
        {
            // Bounds may go beyond the defaults for α and σ, which only guard the search, but not beyond what the model allows.
            var guard = Parameter.KindOf(name) is "alpha" or "shopperAlpha" or "costSd" or "costNews";
            parameter = parameter with
            {
                Lower = guard && bounds.Lower > 0 ? bounds.Lower : Math.Max(bounds.Lower, parameter.Lower),
                Upper = guard && double.IsFinite(bounds.Upper) ? bounds.Upper : Math.Min(bounds.Upper, parameter.Upper),
            };
            if (!(parameter.Lower < parameter.Upper))
            {
                throw new InputException(
                    $"estimate.bounds leaves {name} no room: it would have to lie between {parameter.Lower:G4} and {parameter.Upper:G4}. Widen them."
                );
            }
        }

        parameters.Add(
            parameter with
            {
                Start = Math.Clamp(double.IsNaN(given) ? parameter.Start : given, parameter.Lower, parameter.Upper),
            }
        );
    }

    private void AddByType(
        string kind,
        Sharing sharing,
        Func<FirmType, double> value,
        Func<double, FirmType, Parameter> make,
        Func<FirmType, bool>? hasIt = null
    )
    {
        var slots = slotOfType[kind] = [.. sample.Types.Select(_ => -1)];
        var owners = sample.PresentTypes.Where(type => hasIt?.Invoke(sample.Types[type]) ?? true);
        var shared = owners.GroupBy(type => sample.KeyOf(sharing, type)).ToArray();
        foreach (var types in shared)
        {
            var label =
                sharing == Sharing.Firm
                    ? sample.Types[types.Key].Name
                    : sample.Specification.Template.Firms[types.Key].Name;
            foreach (var type in types)
            {
                slots[type] = parameters.Count;
            }

            var parameter = make(types.Average(type => value(guess.Firms[type])), sample.Types[types.First()]);
            Add(
                parameter with
                {
                    Name = shared.Length == 1 ? kind : $"{kind}[{label}]",
                },
                value(sample.Types[types.First()])
            );
        }
    }

    private void CheckNames()
    {
        var specification = sample.Specification;
        var named = specification
            .Fixed.Select(name => ("fixed", name))
            .Concat(specification.Start.Keys.Select(name => ("start", name)))
            .Concat(specification.Bounds.Keys.Select(name => ("bounds", name)));
        foreach (
            var (key, name) in named.Where(pair =>
                pair.name != "delta" && !parameters.Any(parameter => Covers(pair.name, parameter.Name))
            )
        )
        {
            throw new InputException(
                $"estimate.{key} names \"{name}\", which is not a parameter here. They are: {string.Join(", ", parameters.Select(p => p.Name))}."
            );
        }
    }

    private void Normalise(OfferScales scales)
    {
        if (!guess.OutsideOption)
        {
            HoldFirst("delta", "without an outside option only differences in delta matter");
        }

        if (sample.Specification.BuyerEffect)
        {
            HoldFirst("costMean", "with buyer effects the level of costs is not identified");
        }

        // A rate with no variance cannot be weighted, and it leaves no doubt about λ.
        if (
            !parameters[1].IsFixed
            && (scales.Requests == 0 || (scales.Requests == sample.Buyers.Length && !sample.Specification.ImprovedOnly))
        )
        {
            parameters[1] = parameters[1] with { Start = scales.Requests == 0 ? 0 : 1, IsFixed = true };
            normalisations.Add(
                $"lambda is held at {parameters[1].Start}: {(scales.Requests == 0 ? "no buyer" : "every buyer")} has an external offer."
            );
        }
    }

    private void HoldFirst(string kind, string reason)
    {
        var first = parameters.FindIndex(parameter => Parameter.KindOf(parameter.Name) == kind);
        if (first >= 0 && !heldByUser.Any(name => Parameter.KindOf(name) == kind))
        {
            parameters[first] = parameters[first] with { IsFixed = true };
            normalisations.Add($"{parameters[first].Name} is held at {parameters[first].Start:G6}: {reason}.");
        }
    }

    private void RefuseUnidentified(OfferScales scales)
    {
        var accepted = sample.Data.Accepted;
        if (
            guess.OutsideOption
            && !heldByUser.Any(name => Parameter.KindOf(name) == "delta")
            && (accepted is null || sample.Buyers.All(buyer => accepted[buyer] >= 0))
        )
        {
            Refuse(
                "delta",
                "with an outside option its level needs buyers who bought nothing, and the data show none",
                "set \"outsideOption\": false"
            );
        }

        if (sample.Specification.BuyerEffect)
        {
            Refuse(
                "costCorrelation",
                "buyer effects absorb whatever a buyer's costs have in common",
                "remove it from \"model\""
            );
        }

        if (scales.Requests == 0)
        {
            Refuse("shopperAlpha", "no buyer has an external offer", "remove \"shoppers\"");
            Refuse("askedFirmBonus", "no buyer has an external offer", "remove \"shoppers\"");
            Refuse("costNews", "no buyer has an external offer", "remove \"protocol\" from \"model\"");
        }

        void Refuse(string kind, string reason, string remedy)
        {
            if (parameters.Any(parameter => Parameter.KindOf(parameter.Name) == kind && !parameter.IsFixed))
            {
                throw new InputException(
                    $"The data cannot identify {kind}: {reason}. List it under \"estimate.fixed\", or {remedy}."
                );
            }
        }
    }
}
