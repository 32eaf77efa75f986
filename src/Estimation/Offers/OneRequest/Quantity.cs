namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>
/// What the model says of one firm's offer to one simulated buyer, for the model side of a <see cref="Moment"/>.
/// Prices are in standard deviations of offers. <see cref="SimulatedOffers"/> works them all out.
/// </summary>
internal enum Quantity
{
    /// <summary>The number 1.</summary>
    One,

    /// <summary>The buyer's mean initial price, less that of all buyers. It is zero with buyer effects.</summary>
    Level,

    /// <summary>The firm's initial price, less the buyer's mean one.</summary>
    RelativePrice,

    /// <summary>The firm's initial price: <see cref="Level"/> plus <see cref="RelativePrice"/>.</summary>
    Price,

    /// <summary>v/(1 + v), where v is the variance of the buyer's initial prices about their mean.</summary>
    BoundedVariance,

    /// <summary>The probability that the buyer chooses this firm, whether or not he asks, and whomever.</summary>
    Chosen,

    /// <summary>exp(price/h) for the kernel's width h, from which a step at any quantile follows.</summary>
    InitialPower,

    // The rest suppose that the buyer asks this firm.

    /// <summary>How far the request counts: 1, or less where refusals or unused offers leave no record.</summary>
    Request,

    /// <summary>The improvement's size, over the data's mean one.</summary>
    Improvement,

    /// <summary>Whether the improvement is among the data's largest 80%, as a smooth step.</summary>
    ImprovedSome,

    /// <summary>Whether the improvement is among the data's largest 40%, as a smooth step.</summary>
    ImprovedMuch,

    /// <summary>The probability that the buyer then chooses this firm.</summary>
    AskedWins,

    /// <summary>The probability that he then buys from any firm.</summary>
    BoughtIfAsked,

    /// <summary>
    /// <see cref="Request"/> times the expected relative initial price of the firm that he then chooses.
    /// </summary>
    RequestTimesChosenPrice,

    /// <summary>As <see cref="InitialPower"/>, for the external offer.</summary>
    ExternalPower,
}
