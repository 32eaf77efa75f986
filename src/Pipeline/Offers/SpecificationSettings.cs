using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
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
        Partial = new OfferSpecification
        {
            Template = game.Template,
            GroupOfFirm = [],
            RivalsKnown = game.RivalsKnown,
            Correlated = game.Correlated,
            BuyerEffect = layout.BuyerEffect,
            ImprovedOnly = layout.Recorded == RecordedRequests.ImprovedOnly,
            Delta = SharingOf("delta"),
            CostMean = SharingOf("costMean"),
            CostSd = SharingOf("costSd"),
            Fixed = parameters.Fixed,
            Start = parameters.Start,
            Bounds = parameters.Bounds,
            LeastFirms = estimate.Integer("minFirms", 1, 1),
            Draws = estimate.OptionalInteger("draws", 256, 1 << 20),
        };

        Sharing SharingOf(string kind) =>
            vary.Choice(kind, "group", ("common", Sharing.Common), ("group", Sharing.Group), ("firm", Sharing.Firm));
    }

    /// <summary>All but what depends on the data: the firms' groups, and whether there is an outside option.</summary>
    public OfferSpecification Partial { get; }

    public static NumberRange? RangeOf(string kind) =>
        kind switch
        {
            "alpha" or "shopperAlpha" or "costSd" => NumberRange.Positive,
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
                },
                GroupOfFirm = game.GroupsOf(data.FirmNames),
            };
}
