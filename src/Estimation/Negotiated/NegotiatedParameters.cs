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

    /// <param name="catalogue">
    /// The products that have a mean utility, if they are more than the industry's, as in a segment that shares them.
    /// </param>
    public NegotiatedParameters(Industry industry, Protocol protocol, IReadOnlyList<string>? catalogue = null)
    {
        Protocol = protocol;
        List<string> products = [.. catalogue ?? industry.Products.Select(product => product.Name)];
        Catalogue = products;
        Listed = [.. industry.Products.Select(product => products.IndexOf(product.Name))];
        List<string> names = ["inverseScale", "nesting", "costSd", "meanUtility"];
        if (Bargains)
        {
            names.AddRange(["skillLevel", "skillBySize"]);
        }

        TraitSds = Add("random", industry.Traits);
        Tastes = Add("taste", industry.Tastes.Select(term => term.Name));
        Costs = Add("cost", industry.Costs.Select(term => term.Name));
        Transport = Add("transport", industry.Transport.Select(term => term.Name));
        Deltas = Add("delta", products);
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

    /// <summary>The products that have a mean utility.</summary>
    public IReadOnlyList<string> Catalogue { get; }

    /// <summary>The place of each of the industry's products in the catalogue.</summary>
    public int[] Listed { get; }

    /// <summary>The length of a <see cref="Vector"/>, in whose entries a purchase's slopes are taken.</summary>
    public int Width => Deltas + Listed.Length;

    /// <summary>Turns slopes in the entries of a <see cref="Vector"/> into slopes in the parameters.</summary>
    public double[] InParameters(double[] slopes)
    {
        // The chain rule through Primitives, which gives a product its δ, less the mean of all, plus meanUtility.
        var byLevel = slopes[Deltas..].Sum();
        double[] chained = [.. slopes[..Deltas], .. Catalogue.Select(_ => -byLevel / Catalogue.Count)];
        chained[MeanUtility] += byLevel;
        foreach (var (j, place) in Listed.Index())
        {
            chained[Deltas + place] += slopes[Deltas + j];
        }

        return chained;
    }

    /// <summary>With the mean utilities of the industry's products alone.</summary>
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
            MeanUtilities = [.. Listed.Select(place => values[Deltas + place] + shift)],
        };
    }
}
