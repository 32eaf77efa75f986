namespace Counteroffer.Model.Offers;

/// <summary>
/// A firm's initial prices from its lowest cost to its highest, at points close enough for straight lines.
/// </summary>
internal sealed record PriceSchedule(double[] Prices, double[] Markups, double MeanPrice, double PriceVariance);

/// <summary>A firm's prices as functions of its cost.</summary>
internal interface IPricingRule
{
    /// <summary>The markup in its initial offer.</summary>
    double Markup(double cost);

    /// <summary>
    /// The markup in its reply before the cap, where the reply depends on its own cost alone; else null.
    /// </summary>
    double? ReplyMarkup(double cost) => null;

    PriceSchedule Schedule();
}
