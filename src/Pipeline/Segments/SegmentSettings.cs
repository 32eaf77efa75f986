using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Segments;

/// <summary>What a pipeline says of segments, whatever the model.</summary>
internal sealed class SegmentSettings
{
    /// <summary>The value under <c>estimate.vary</c> that gives each segment its own parameter.</summary>
    public const string Word = "segment";

    private const string NeedsColumn =
        "speaks of segments, but there are none. Name their column as \"segment\" under \"data\".";

    private readonly SettingsBlock vary;
    private readonly string[] named;
    private readonly ParameterSettings wishes;
    private readonly (SettingsBlock Block, string[] Segments)[] narrowScenarios;

    private SegmentSettings(SettingsBlock root)
    {
        var estimate = root.Block("estimate");
        vary = estimate.Block("vary");
        Kinds = KindsIn(estimate);
        named = [.. Kinds.Union(vary.KeysWith("common").Where(kind => !vary.Resolved.ContainsKey(kind)))];
        foreach (var kind in named.Where(kind => !vary.Resolved.ContainsKey(kind)))
        {
            vary.Choice(kind, fallback: null, ("common", false), (Word, true));
        }

        // The model has checked the values.
        wishes = ParameterSettings.Read(estimate, rangeOf: _ => null);
        narrowScenarios = [.. NarrowScenarios(root).Select(block => (block, block.Values(Word)))];
    }

    /// <summary>The kinds of parameter that each segment has for itself.</summary>
    public IReadOnlySet<string> Kinds { get; }

    /// <summary>Null if the data have no segments. The model must have read its own keys.</summary>
    public static SegmentSettings? Read(SettingsBlock root)
    {
        var narrow = NarrowScenarios(root).FirstOrDefault();
        if (root.Has("data") && root.Block("data").Has(Word))
        {
            return new SegmentSettings(root);
        }

        var estimate = root.Block("estimate");
        if (KindsIn(estimate).FirstOrDefault() is { } kind)
        {
            throw estimate.Block("vary").Error(kind, NeedsColumn);
        }

        return narrow is null ? null : throw narrow.Error(Word, NeedsColumn);
    }

    /// <summary>The kinds of parameter that an <c>estimate</c> block lets vary by segment.</summary>
    public static IReadOnlySet<string> KindsIn(SettingsBlock estimate) =>
        estimate.KindOf("vary") == JsonValueKind.Object ? estimate.Block("vary").KeysWith(Word).ToHashSet() : [];

    public bool Varies(string parameter) => Kinds.Contains(Parameter.KindOf(parameter));

    /// <summary>Whether a scenario leaves a segment as it is.</summary>
    public bool Spares(string scenario, string segment) =>
        narrowScenarios.Any(narrow => narrow.Block.Text("name") == scenario && !narrow.Segments.Contains(segment));

    /// <summary>Refuses a scenario for a segment that the data lack.</summary>
    public void CheckScenarios(IReadOnlyList<string> segments)
    {
        foreach (var (block, own) in narrowScenarios)
        {
            if (own.Except(segments).FirstOrDefault() is { } stray)
            {
                throw block.Error(
                    Word,
                    $"is {Quoted.Text(stray)}, which is no segment. They are {string.Join(", ", segments)}."
                );
            }
        }
    }

    /// <summary>Applies what <c>estimate</c> says of one segment's parameter, such as lambda[P].</summary>
    /// <param name="merged">All segments' parameters under their full names.</param>
    /// <param name="within">Their names within the segments, of which the model has seen to the wishes.</param>
    public IEnumerable<Parameter> Apply(IReadOnlyList<Parameter> merged, IEnumerable<string> within)
    {
        var kinds = merged.Select(parameter => Parameter.KindOf(parameter.Name)).Distinct().ToArray();
        if (named.Except(kinds).FirstOrDefault() is { } stray)
        {
            throw vary.Error(stray, $"is not a parameter here. They are: {string.Join(", ", kinds)}.");
        }

        var known = merged.Select(parameter => parameter.Name).Union(within).Union(kinds);
        if (wishes.Names.Where(Varies).Except(known).FirstOrDefault() is { } unknown)
        {
            throw ParameterSettings.Unknown(unknown, merged);
        }

        return merged.Select(one => Varies(one.Name) && wishes.Names.Contains(one.Name) ? wishes.Apply(one) : one);
    }

    private static SettingsBlock[] NarrowScenarios(SettingsBlock root)
    {
        var counterfactual = root.Block("counterfactual");
        var wereRead = counterfactual.Resolved.ContainsKey("scenarios");
        return wereRead ? [.. counterfactual.Blocks("scenarios").Where(block => block.Has(Word))] : [];
    }
}
