using Counteroffer.Data.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The <c>model</c> block.</summary>
internal sealed class NegotiatedModelSettings
{
    private readonly SettingsBlock block;

    // Only a synthetic industry uses these values, so a missing one is refused there.
    private readonly double? inverseScale;
    private readonly double? nesting;
    private readonly double? costSd;
    private readonly double? meanUtility;
    private readonly double meanUtilitySd;
    private readonly double skillLevel;
    private readonly double skillBySize;

    public NegotiatedModelSettings(SettingsBlock model)
    {
        block = model;
        Protocol = model.Choice(
            "protocol",
            "outside-option",
            ("outside-option", Protocol.OutsideOption),
            ("take-it-or-leave-it", Protocol.TakeItOrLeaveIt),
            ("rival-disagreement", Protocol.RivalDisagreement)
        );
        HasChoiceSets = model.Choice("choiceSets", "all", ("all", false), ("traded", true));
        Near = model.OptionalNumber("near", NumberRange.Positive);
        Tastes = new TermList(model, "tastes");
        Transport = new TermList(model, "transport");
        Costs = new TermList(model, "costs", hasConstant: true);
        Random = new TermList(model, "random", NumberRange.NotNegative);
        inverseScale = model.OptionalNumber("inverseScale", NumberRange.Positive);
        nesting = model.OptionalNumber("nesting", NumberRange.PositiveShare);
        costSd = model.OptionalNumber("costSd", NumberRange.Positive);
        skillLevel = model.Number("skillLevel", 0.0);
        skillBySize = model.Number("skillBySize", 0.0);
        meanUtility = model.OptionalNumber("meanUtility");
        meanUtilitySd = model.Number("meanUtilitySd", 0, NumberRange.NotNegative);
        Synthetic = new SyntheticIndustry(model.Block("industry"), HasChoiceSets);
    }

    public Protocol Protocol { get; }

    /// <summary>Whether a buyer considers only the sellers that it trades with.</summary>
    public bool HasChoiceSets { get; }

    /// <summary>Whether some taste is a buyer's own for a seller.</summary>
    public bool HasPairEffects =>
        Tastes.Names.Any(name =>
            FactorsOf(name).ToHashSet(StringComparer.OrdinalIgnoreCase).IsSupersetOf(["buyer", "seller"])
        );

    /// <summary>The radius within which the factor "near" is one.</summary>
    public double? Near { get; }

    public TermList Tastes { get; }

    public TermList Transport { get; }

    public TermList Costs { get; }

    /// <summary>The traits of products for which tastes are random.</summary>
    public TermList Random { get; }

    /// <summary>The names that are multiplied in all the terms, which include the columns that they use.</summary>
    public IEnumerable<string> Factors =>
        new[] { Tastes, Transport, Costs, Random }.SelectMany(list => list.Names).SelectMany(FactorsOf);

    public SyntheticIndustry Synthetic { get; }

    /// <summary>The invented industry, with the pipeline's values.</summary>
    public (PurchaseData Tables, Industry Industry, Primitives Primitives) Invent(ulong seed)
    {
        var (tables, choiceSets) = Synthetic.Draw(SeededRandom.Derive(seed, Streams.Industry));
        var industry = IndustryBuilder.IndustryOf(tables, this, choiceSets);
        var builder = new TermBuilder(tables, Near);
        var primitives = new Primitives
        {
            Bargain = new Bargain(Protocol, Required(inverseScale, "inverseScale"), Required(nesting, "nesting")),
            MeanUtilities = DrawMeanUtilities(tables.Products.Count, seed),
            Tastes = Coefficients(Tastes, industry.Tastes),
            Transport = Coefficients(Transport, industry.Transport),
            Costs = Coefficients(Costs, industry.Costs),
            TraitSds = [.. builder.Expand(Random).Select(term => Random.Value(term.Source))],
            CostSd = Required(costSd, "costSd"),
            SkillLevel = skillLevel,
            SkillBySize = skillBySize,
        };
        return (tables, industry, primitives);

        double[] Coefficients(TermList list, IReadOnlyList<Term> terms)
        {
            var kept = builder.Expand(list).IntersectBy(terms.Select(term => term.Name), one => one.Term.Name);
            return [.. kept.Select(term => list.Coefficient(term, seed))];
        }
    }

    private static string[] FactorsOf(string term) => term.Split('*', StringSplitOptions.TrimEntries);

    private double[] DrawMeanUtilities(int products, ulong seed)
    {
        var mean = Required(meanUtility, "meanUtility");
        var draws = new SeededRandom(SeededRandom.Derive(seed, Streams.IndustryDraws));
        return [.. Enumerable.Range(0, products).Select(_ => mean + (meanUtilitySd * draws.NextNormal()))];
    }

    private double Required(double? value, string key) => value ?? throw block.Missing(key);
}
