namespace Counteroffer.Model.CustomerCapital;

/// <summary>A firm on one date of a panel.</summary>
internal readonly record struct FirmState(double Size, double Price, double Markup);

/// <summary>How the moments are measured.</summary>
/// <param name="Period">The years between a panel's dates.</param>
/// <param name="MarkupOverAverageCost">Otherwise it is over marginal cost.</param>
/// <param name="InLevels">Whether prices and sales are taken relative to their means, which allows negative ones, and not in logs.</param>
internal sealed record Measurement(double Period = 1, bool MarkupOverAverageCost = false, bool InLevels = false)
{
    /// <summary>A firm's price and sales as the moments use them. <paramref name="unit"/>, a typical price, only keeps digits in the variances.</summary>
    public (double Price, double Sales) Of(FirmState firm, double unit) =>
        InLevels
            ? (firm.Price / unit, firm.Size * firm.Price / unit)
            : (Math.Log(firm.Price / unit), Math.Log(firm.Size * firm.Price / unit));
}
