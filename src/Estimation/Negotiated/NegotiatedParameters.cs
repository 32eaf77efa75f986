using Counteroffer.Model.Negotiated;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The model's primitives as a vector of named parameters. Each constant is one parameter's place in it, and each
/// property that is named for a kind of parameter is where that kind starts.
/// </summary>
internal sealed class NegotiatedParameters
{
    public const int InverseScale = 0;
    public const int Nesting = 1;
    public const int CostSd = 2;
    public const int MeanUtility = 3;

    // These two are in the vector only where sellers bargain.
    public const int SkillLevel = 4;
    public const int SkillBySize = 5;

    public NegotiatedParameters(Industry industry, Protocol protocol)
    {
        Protocol = protocol;
        List<string> names = ["inverseScale", "nesting", "costSd", "meanUtility"];
        if (Bargains)
        {
            names.AddRange(["skillLevel", "skillBySize"]);
        }

        TraitSds = Add("random", industry.Traits);
        Tastes = Add("taste", industry.Tastes.Select(term => term.Name));
        Costs = Add("cost", industry.Costs.Select(term => term.Name));
        Transport = Add("transport", industry.Transport.Select(term => term.Name));
        Deltas = Add("delta", industry.Products.Select(product => product.Name));
        Names = names;

        int Add(string kind, IEnumerable<string> labels)
        {
            var first = names.Count;
            names.AddRange(labels.Select(label => $"{kind}[{label}]"));
            return first;
        }
    }

    public Protocol Protocol { get; }

    public bool Bargains => Protocol != Protocol.TakeItOrLeaveIt;

    public IReadOnlyList<string> Names { get; }

    public int Count => Names.Count;

    public int TraitSds { get; }

    public int Tastes { get; }

    public int Costs { get; }

    public int Transport { get; }

    /// <summary>The products' mean utilities, which end the vector.</summary>
    public int Deltas { get; }

    public double[] Vector(Primitives primitives)
    {
        double[] skills = Bargains ? [primitives.SkillLevel, primitives.SkillBySize] : [];
        return
        [
            primitives.Bargain.InverseScale,
            primitives.Bargain.Nesting,
            primitives.CostSd,
            primitives.MeanUtilities.Average(),
            .. skills,
            .. primitives.TraitSds,
            .. primitives.Tastes,
            .. primitives.Costs,
            .. primitives.Transport,
            .. primitives.MeanUtilities,
        ];
    }

    /// <summary>The mean utilities keep their differences, and take their mean from <c>meanUtility</c>.</summary>
    public Primitives Primitives(double[] values)
    {
        var shift = values[MeanUtility] - values[Deltas..].Average();
        return new Primitives
        {
            Bargain = new Bargain(Protocol, values[InverseScale], values[Nesting]),
            CostSd = values[CostSd],
            SkillLevel = Bargains ? values[SkillLevel] : 0,
            SkillBySize = Bargains ? values[SkillBySize] : 0,
            TraitSds = values[TraitSds..Tastes],
            Tastes = values[Tastes..Costs],
            Costs = values[Costs..Transport],
            Transport = values[Transport..Deltas],
            MeanUtilities = [.. values[Deltas..].Select(delta => delta + shift)],
        };
    }
}
