namespace Counteroffer.Model.Offers.Checks;

/// <summary>A firm's best initial price against the equilibrium, where it differs from its own.</summary>
/// <param name="Gain">
/// The extra profit, as a share of the firm's profit at that cost or of its mean profit, whichever is larger.
/// </param>
internal sealed record Deviation(double Gain, string Firm, double Cost, double Markup, double BetterMarkup)
{
    /// <summary>
    /// A gain up to this is numerical error. Profit is flat at its peak, so it allows a markup 1% off.
    /// </summary>
    public const double Tolerance = 1e-4;

    /// <summary>The most that may be lost where the solver has a ramp for a jump.</summary>
    public const double JumpTolerance = 1e-3;

    /// <summary>The largest share of its mean profit that a firm gives up at the costs on such a ramp.</summary>
    public double JumpLoss { get; init; }

    /// <summary>The largest gain, with the largest loss on a ramp.</summary>
    public static Deviation Worst(IReadOnlyList<Deviation> found)
    {
        var largestGain = found.MaxBy(one => one.Gain)!;
        return largestGain with { JumpLoss = found.Max(one => one.JumpLoss) };
    }
}
