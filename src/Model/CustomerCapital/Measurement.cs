namespace Counteroffer.Model.CustomerCapital;

/// <summary>A firm on one date of a panel.</summary>
internal readonly record struct FirmState(double Size, double Price, double Markup);

/// <summary>How the moments are measured.</summary>
/// <param name="Period">The years between a panel's dates.</param>
/// <param name="MarkupOverAverageCost">Otherwise it is over marginal cost.</param>
/// <param name="InLevels">
/// Whether prices and sales are taken relative to their means, which allows negative ones. Otherwise they are in logs.
/// </param>
internal sealed record Measurement(double Period = 1, bool MarkupOverAverageCost = false, bool InLevels = false)
{
    /// <summary>
    /// How many of the data's customers one of the model's stands for. They come and go together. Sizes are measured in
    /// the data's customers, and no other moment depends on it.
    /// </summary>
    public double CustomerUnit { get; init; } = 1;

    /// <summary>A firm's price and sales as the moments use them.</summary>
    /// <param name="unit">A typical price. No moment depends on it, but it keeps digits in the variances.</param>
    public (double Price, double Sales) Of(FirmState firm, double unit)
    {
        var price = firm.Price / unit;
        var sales = firm.Size * firm.Price / unit;
        return InLevels ? (price, sales) : (Math.Log(price), Math.Log(sales));
    }
}
