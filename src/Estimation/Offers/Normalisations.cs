using Counteroffer.Data;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// Deals with the parameters of which a sample can say nothing. Those that are a mere choice of origin are held, and
/// the others are refused. docs/moments.md lists the cases.
/// </summary>
internal sealed class Normalisations
{
    private readonly List<Parameter> parameters;
    private readonly List<string> notes = [];
    private readonly HashSet<string> kindsHeldByUser;
    private readonly OfferSample sample;
    private readonly OfferScales scales;

    public Normalisations(ParameterList list, OfferSample sample, OfferScales scales)
    {
        this.sample = sample;
        this.scales = scales;
        parameters = [.. list.Parameters];

        // The data cannot place the other firms against a thin one, so fixing its value gives them no origin.
        var origins = parameters.Where(one => one.IsFixed && !list.Pooling.FixedThoughThin.Contains(one.Name));
        kindsHeldByUser = [.. origins.Select(KindOf)];
        if (!HasOutsideOption)
        {
            HoldBase(list, "delta", "without an outside option only differences in delta matter");
        }

        if (sample.Specification.BuyerEffect)
        {
            HoldBase(list, "costMean", "with buyer effects the level of costs is not identified");
        }

        HoldCertainLambda(list.PlaceOf("lambda")!.Value);
        RefuseUnidentified();
    }

    public IReadOnlyList<Parameter> Parameters => parameters;

    /// <summary>What is held and why, in words.</summary>
    public IReadOnlyList<string> Notes => notes;

    private bool HasOutsideOption => sample.Specification.Template.OutsideOption;

    private static string KindOf(Parameter parameter) => Parameter.KindOf(parameter.Name);

    private bool Decides(string kind) => sample.Specification.Decides(kind);

    private void HoldBase(ParameterList list, string kind, string reason)
    {
        if (list.PlaceOf(kind, sample.BaseType) is { } place && !kindsHeldByUser.Contains(kind) && Decides(kind))
        {
            parameters[place] = parameters[place] with { IsFixed = true };
            notes.Add($"{parameters[place].Name} is held at {parameters[place].Start:G6}: {reason}.");
        }
    }

    // A rate with no variance cannot be weighted, and it leaves no doubt about λ.
    private void HoldCertainLambda(int place)
    {
        var nobodyAsks = scales.Requests == 0;
        var everyoneAsks = scales.Requests == sample.Buyers.Length && !sample.Specification.ImprovedOnly;
        if (!parameters[place].IsFixed && (nobodyAsks || everyoneAsks) && Decides("lambda"))
        {
            var lambda = nobodyAsks ? 0 : 1;
            parameters[place] = parameters[place] with { Start = lambda, IsFixed = true };
            notes.Add(
                $"lambda is held at {lambda}: {(nobodyAsks ? "no buyer" : "every buyer")} has an external offer."
            );
        }
    }

    private void RefuseUnidentified()
    {
        var accepted = sample.Data.Accepted;
        var someBoughtNothing = accepted is not null && sample.Buyers.Any(buyer => accepted[buyer] < 0);
        if (HasOutsideOption && !kindsHeldByUser.Contains("delta") && !someBoughtNothing)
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
    }

    private void Refuse(string kind, string reason, string remedy)
    {
        if (Decides(kind) && parameters.Any(parameter => KindOf(parameter) == kind && !parameter.IsFixed))
        {
            throw new InputException(
                $"The data cannot identify {kind}: {reason}. List it under \"estimate.fixed\", or {remedy}."
            );
        }
    }
}
