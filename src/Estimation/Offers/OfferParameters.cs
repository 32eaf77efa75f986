using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>The offer game as a vector of named parameters, and the way back from a vector to a game.</summary>
internal sealed class OfferParameters
{
    // Beyond these, most of a cost's variance comes from one draw in a thousand.
    public const double LargestSkew = 3;
    public const double LargestTail = 1.5;
    public const double LargestBuyerScale = 1.5;

    private readonly OfferGame guess;
    private readonly Dictionary<string, int> placeOfName;

    // For each type, its listed place. That is the same in all parts of the data, although their order of types is not.
    private readonly int[] listedOfType;

    // For each kind and listed firm, the parameter that serves it, and what is added to that.
    private readonly Dictionary<(string Kind, int Listed), (string Name, double Gap)> sources = [];

    /// <param name="sample">The data and the specification.</param>
    /// <param name="scales">The data's units.</param>
    /// <param name="guess">The start for whatever the specification leaves open.</param>
    public OfferParameters(OfferSample sample, OfferScales scales, OfferGame guess)
    {
        this.guess = guess;
        listedOfType = [.. sample.Records.Select(record => record.Listed)];
        var list = new ParameterList(sample, scales, guess);
        var normalised = new Normalisations(list, sample, scales);
        Pooling = list.Pooling;
        Normalisations = normalised.Notes;
        List<Parameter> parameters = [.. normalised.Parameters.Where(one => sample.Specification.Owns(one.Name))];
        foreach (var kind in parameters.Select(parameter => Parameter.KindOf(parameter.Name)).Distinct())
        {
            foreach (var (type, listed) in listedOfType.Index())
            {
                if (list.PlaceOf(kind, type) is { } place)
                {
                    sources[(kind, listed)] = (
                        list.Parameters[place].Name,
                        kind == "delta" ? Pooling.DeltaGapOf(type) : 0
                    );
                }
            }
        }

        if (sample.Specification.Inherits is { } inherited)
        {
            parameters.AddRange(inherited.From.List.Where(one => !sample.Specification.Owns(one.Name)));
            foreach (var (served, source) in inherited.From.sources.Where(entry => inherited.Includes(entry.Key.Kind)))
            {
                sources[served] = source;
            }
        }

        List = parameters;
        StartsAlphaAtGuess = sample.Specification.Owns("alpha")
            ? parameters.Any(one => one is { Name: "alpha", IsFixed: false } && one.Start == guess.Alpha)
            : sample.Specification.Inherits!.From.StartsAlphaAtGuess;
        placeOfName = parameters.Index().ToDictionary(parameter => parameter.Item.Name, parameter => parameter.Index);
    }

    public IReadOnlyList<Parameter> List { get; }

    /// <summary>Whether α is searched for from the value that was read off the data.</summary>
    public bool StartsAlphaAtGuess { get; }

    /// <summary>What was held fixed because the data say nothing of it, in words. None of it is inherited.</summary>
    public IReadOnlyList<string> Normalisations { get; }

    /// <summary>The parameters that small firms do not have for themselves. None of them is inherited.</summary>
    public Pooling Pooling { get; }

    /// <summary>The name of the parameter of a kind that serves a type.</summary>
    public string NameOf(string kind, int type) => sources[(kind, listedOfType[type])].Name;

    /// <summary>Whether a firm or group, by its listed place, has values. One that made no offer has none.</summary>
    public bool Knows(int listed)
    {
        // Only costs of one family have a shape.
        string[] kindsOfAll = ["costMean", "costSd", "delta", "costNews"];
        return kindsOfAll.All(kind =>
            sources.ContainsKey((kind, listed)) || !sources.Keys.Any(key => key.Kind == kind)
        );
    }

    public OfferGame Game(ReadOnlySpan<double> values)
    {
        var point = values.ToArray();
        double Common(string name) => placeOfName.TryGetValue(name, out var place) ? point[place] : 0;
        return guess with
        {
            Alpha = Common("alpha"),
            Lambda = Common("lambda"),
            Shoppers = guess.Shoppers is null ? null : new Shoppers(Common("shopperAlpha"), Common("askedFirmBonus")),
            CostCorrelation = Common("costCorrelation"),
            BuyerScale = Common("buyerScale"),
            Firms = [.. guess.Firms.Select((firm, type) => Firm(firm, listedOfType[type], point))],
        };
    }

    private FirmType Firm(FirmType firm, int listed, double[] point)
    {
        double Own(string kind, double ifNone = 0) =>
            sources.TryGetValue((kind, listed), out var source) ? point[placeOfName[source.Name]] + source.Gap : ifNone;

        // A type that made no offer keeps its guess, so that the game stays valid.
        var mean = Own("costMean", firm.Cost.Mean);
        var sd = Own("costSd", firm.Cost.Sd);
        var cost =
            firm.Cost is SinhArcsinhCost
                ? new SinhArcsinhCost(mean, sd, Own("costSkew"), Own("costTail"))
                : firm.Cost with
                {
                    Mean = mean,
                    Sd = sd,
                };
        var hasNews = guess.Protocol.OwnParameters.Contains("costNews");
        return new FirmType(firm.Name, Own("delta"), cost) { CostNews = hasNews ? Own("costNews", firm.CostNews) : 0 };
    }
}
