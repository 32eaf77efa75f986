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

    private readonly ParameterList list;
    private readonly OfferGame guess;

    /// <param name="sample">The data and the specification.</param>
    /// <param name="scales">The data's units.</param>
    /// <param name="guess">The start for whatever the specification leaves open.</param>
    public OfferParameters(OfferSample sample, OfferScales scales, OfferGame guess)
    {
        this.guess = guess;
        list = new ParameterList(sample, scales, guess);
        var normalised = new Normalisations(list, sample, scales);
        List = normalised.Parameters;
        Normalisations = normalised.Notes;
    }

    public IReadOnlyList<Parameter> List { get; }

    /// <summary>What was held fixed because the data say nothing of it, in words.</summary>
    public IReadOnlyList<string> Normalisations { get; }

    /// <summary>The parameters that small firms do not have for themselves.</summary>
    public Pooling Pooling => list.Pooling;

    /// <summary>The name of the parameter of a kind that serves a type.</summary>
    public string NameOf(string kind, int type) => List[list.PlaceOf(kind, type)!.Value].Name;

    public OfferGame Game(ReadOnlySpan<double> values)
    {
        var point = values.ToArray();
        double Common(string name) => list.PlaceOf(name) is { } place ? point[place] : 0;
        return guess with
        {
            Alpha = Common("alpha"),
            Lambda = Common("lambda"),
            Shoppers = guess.Shoppers is null ? null : new Shoppers(Common("shopperAlpha"), Common("askedFirmBonus")),
            CostCorrelation = Common("costCorrelation"),
            BuyerScale = Common("buyerScale"),
            Firms = [.. guess.Firms.Select((firm, type) => Firm(firm, type, point))],
        };
    }

    private FirmType Firm(FirmType firm, int type, double[] point)
    {
        // A type that made no offer has no parameters.
        if (list.PlaceOf("costMean", type) is null)
        {
            return firm;
        }

        double Own(string kind) => list.PlaceOf(kind, type) is { } place ? point[place] : 0;
        var cost = firm.Cost switch
        {
            SinhArcsinhCost => new SinhArcsinhCost(Own("costMean"), Own("costSd"), Own("costSkew"), Own("costTail")),
            _ => firm.Cost with { Mean = Own("costMean"), Sd = Own("costSd") },
        };
        var delta = Own("delta") + Pooling.DeltaGapOf(type);
        return new FirmType(firm.Name, delta, cost) { CostNews = Own("costNews") };
    }
}
