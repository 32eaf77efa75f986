using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>What a pipeline says to estimate from offers, before the data are known.</summary>
internal sealed class SpecificationSettings
{
    private readonly GameSettings game;
    private readonly SettingsBlock model;

    public SpecificationSettings(SettingsBlock root, GameSettings game, OfferLayout layout)
    {
        (this.game, model) = (game, root.Block("model"));
        var estimate = root.Block("estimate");
        var (vary, parameters) = (estimate.Block("vary"), ParameterSettings.Read(estimate, RangeOf));
        var lambda = parameters.Start.GetValueOrDefault("lambda", double.NaN);
        if (
            parameters.Fixed.Contains("lambda")
            && game.Template.Protocol.ObjectionTo(lambda, ban: false) is { } objection
        )
        {
            throw estimate.Error("fixed", $"holds lambda, which {objection}");
        }

        var firms = game.Template.Firms;
        var hasNews = game.Template.Protocol.OwnParameters.Contains("costNews");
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
            Delta = SharingOf("delta"),
            CostMean = SharingOf("costMean"),
            CostSd = SharingOf("costSd"),
            CostNews = SharingIfPresent("costNews", firms.Where(_ => hasNews).Select(firm => firm.CostNews)),
            CostSkew = SharingIfPresent("costSkew", shapes.Select(shape => shape.Skew)),
            CostTail = SharingIfPresent("costTail", shapes.Select(shape => shape.Tail)),
            Fixed = parameters.Fixed,
            Start = parameters.Start,
            Bounds = parameters.Bounds,
            LeastFirms = estimate.Integer("minFirms", 1, 1),
            Draws = estimate.OptionalInteger("draws", 256, 1 << 20),
        };

        Sharing SharingOf(string kind, string usual = "group") =>
            vary.Choice(kind, usual, ("common", Sharing.Common), ("group", Sharing.Group), ("firm", Sharing.Firm));

        // These are hard to tell apart by firm, so they are common unless the model gives groups different values.
        Sharing SharingIfPresent(string kind, IEnumerable<double> given) =>
            given.Distinct().Count() switch
            {
                0 when vary.Has(kind) => throw vary.Error(kind, "is not a parameter of this model. Remove it."),
                0 => Sharing.Common,
                1 => SharingOf(kind, "common"),
                _ => SharingOf(kind),
            };
    }

    /// <summary>All but what depends on the data: the firms' groups, and whether there is an outside option.</summary>
    public OfferSpecification Partial { get; }

    public static NumberRange? RangeOf(string kind) =>
        kind switch
        {
            "alpha" or "shopperAlpha" or "costSd" or "costNews" => NumberRange.Positive,
            "costSkew" => NumberRange.Between(-OfferParameters.LargestSkew, OfferParameters.LargestSkew),
            "costTail" => NumberRange.Between(-OfferParameters.LargestTail, OfferParameters.LargestTail),
            "buyerScale" => NumberRange.Between(0, OfferParameters.LargestBuyerScale),
            "lambda" => NumberRange.Share,
            "askedFirmBonus" => NumberRange.Between(-30, 30),
            "costCorrelation" => NumberRange.Between(0, 0.95),
            _ => null,
        };

    public OfferSpecification For(OfferData data) =>
        game.Template.Ban
            ? throw model.Error(
                "ban",
                "cannot be estimated, since data come from a market that allows external offers. Put the ban under \"counterfactual\"."
            )
            : Partial with
            {
                Template = game.Template with
                {
                    OutsideOption = game.OutsideOption ?? data.Accepted?.Contains(OfferData.None) ?? false,

                    // No moment has a slope in it at zero, so a search must start elsewhere.
                    BuyerScale =
                        game.Template.BuyerScale == 0 && !Partial.Fixed.Contains("buyerScale")
                            ? double.NaN
                            : game.Template.BuyerScale,
                },
                GroupOfFirm = game.GroupsOf(data.FirmNames),
            };
}
