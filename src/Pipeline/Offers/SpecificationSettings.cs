using System.Text.Json;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Pipeline.Segments;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>What a pipeline says to estimate from offers, before the data are known.</summary>
internal sealed class SpecificationSettings
{
    // A bonus of this size already makes the asked firm win always, or never.
    private const double LargestBonus = 30;

    // Costs must keep a part that is each firm's own.
    private const double LargestCostCorrelation = 0.95;

    private readonly GameSettings game;
    private readonly SettingsBlock model;
    private readonly IReadOnlySet<string> bySegment;

    public SpecificationSettings(SettingsBlock root, GameSettings game, OfferLayout layout)
    {
        this.game = game;
        model = root.Block("model");
        var estimate = root.Block("estimate");
        var vary = estimate.Block("vary");
        bySegment = SegmentSettings.KindsIn(estimate);
        var parameters = ParameterSettings.Read(estimate, RangeOf);
        if (parameters.Fixed.Contains("lambda"))
        {
            var lambda = parameters.Start.GetValueOrDefault("lambda", double.NaN);
            if (game.Template.Protocol.ObjectionTo(lambda, ban: false) is { } objection)
            {
                throw estimate.Error("fixed", $"holds lambda, which {objection}");
            }
        }

        var firms = game.Template.Firms;
        var hasNews = game.Template.Protocol.OwnParameters.Contains("costNews");
        var news = hasNews ? firms.Select(firm => firm.CostNews) : [];
        var shapes = firms.Select(firm => firm.Cost).OfType<SinhArcsinhCost>();
        Partial = new OfferSpecification
        {
            Template = game.Template,
            GroupOfFirm = [],
            RivalsKnown = game.RivalsKnown,
            Correlated = game.Correlated,
            BuyerEffect = layout.BuyerEffect,
            Scaled = game.Scaled,
            Recorded = layout.Recorded ?? RecordedRequests.All,
            Delta = ReadSharing(vary, "delta"),
            CostMean = ReadSharing(vary, "costMean"),
            CostSd = ReadSharing(vary, "costSd"),
            CostNews = ReadSharingIfPresent(vary, "costNews", news),
            CostSkew = ReadSharingIfPresent(vary, "costSkew", shapes.Select(shape => shape.Skew)),
            CostTail = ReadSharingIfPresent(vary, "costTail", shapes.Select(shape => shape.Tail)),
            Fixed = parameters.Fixed,
            Start = parameters.Start,
            Bounds = parameters.Bounds,
            LeastFirms = estimate.Integer("minFirms", 1, min: 1),
            Draws = estimate.OptionalInteger("draws", min: 256, max: 1 << 20),
        };
    }

    /// <summary>All but what depends on the data: the firms' groups, and whether buyers may go elsewhere.</summary>
    public OfferSpecification Partial { get; }

    /// <summary>The values that a kind of parameter may take; null if it may take any.</summary>
    public static NumberRange? RangeOf(string kind) =>
        kind switch
        {
            "alpha" or "shopperAlpha" or "costSd" or "costNews" => NumberRange.Positive,
            "costSkew" => NumberRange.Between(-OfferParameters.LargestSkew, OfferParameters.LargestSkew),
            "costTail" => NumberRange.Between(-OfferParameters.LargestTail, OfferParameters.LargestTail),
            "buyerScale" => NumberRange.Between(0, OfferParameters.LargestBuyerScale),
            "lambda" => NumberRange.Share,
            "askedFirmBonus" => NumberRange.Between(-LargestBonus, LargestBonus),
            "costCorrelation" => NumberRange.Between(0, LargestCostCorrelation),
            _ => null,
        };

    /// <summary>The whole specification, with what these data decide.</summary>
    public OfferSpecification For(OfferData data)
    {
        if (game.Template.Ban)
        {
            throw model.Error(
                "ban",
                "cannot be estimated, since data come from a market that allows external offers. "
                    + "Put the ban under \"counterfactual\"."
            );
        }

        var template = game.Template with { OutsideOption = game.OutsideOption ?? SomeBoughtNothing(data) };
        if (template.BuyerScale == 0 && !Partial.Fixed.Contains("buyerScale"))
        {
            // No moment has a slope in it at zero, so it is marked as not given and the search starts elsewhere.
            template = template with { BuyerScale = double.NaN };
        }

        return Partial with
        {
            Template = template,
            GroupOfFirm = game.Groups.Assign(data.FirmNames),
            BySegment = bySegment,
        };
    }

    private static bool SomeBoughtNothing(OfferData data) =>
        data.Accepted is not null && data.Accepted.Contains(OfferData.None);

    // "segment" leaves the firms as they usually are. A list, such as ["firm", "segment"], says both.
    private static Sharing ReadSharing(SettingsBlock vary, string kind, string usual = "group")
    {
        (string Name, Sharing Value)[] ways =
        [
            ("common", Sharing.Common),
            ("group", Sharing.Group),
            ("firm", Sharing.Firm),
        ];
        Sharing Named(string name) => ways.Single(way => way.Name == name).Value;
        if (vary.KindOf(kind) != JsonValueKind.Array)
        {
            return vary.Choice(kind, usual, [.. ways, (SegmentSettings.Word, Named(usual))]);
        }

        string[] ofFirms = [.. vary.Texts(kind).Where(word => word != SegmentSettings.Word).DefaultIfEmpty(usual)];
        return ofFirms is [var only] && ways.Any(way => way.Name == only)
            ? Named(only)
            : throw vary.Error(kind, "must list \"segment\" and one of \"common\", \"group\" and \"firm\".");
    }

    /// <summary>For a parameter that only some models have.</summary>
    /// <param name="vary">The block.</param>
    /// <param name="kind">The parameter.</param>
    /// <param name="given">Its value in each group that has it.</param>
    private static Sharing ReadSharingIfPresent(SettingsBlock vary, string kind, IEnumerable<double> given)
    {
        var differentValues = given.Distinct().Count();
        if (differentValues > 0)
        {
            // These are hard to tell apart by firm, so they are common unless the model gives groups different values.
            return ReadSharing(vary, kind, usual: differentValues == 1 ? "common" : "group");
        }

        if (vary.Has(kind))
        {
            throw vary.Error(kind, "is not a parameter of this model. Remove it.");
        }

        return Sharing.Common;
    }
}
