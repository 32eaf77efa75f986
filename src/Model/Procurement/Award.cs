namespace Counteroffer.Model.Procurement;

/// <summary>One contract, or the mean of some that agree in all but their amounts.</summary>
/// <param name="Bids">In a mean of contracts with three bids or more, their mean number.</param>
/// <param name="Outcome">Its place in <see cref="Project.Outcomes"/>.</param>
internal readonly record struct Award(
    bool IsSolicited,
    double Bids,
    bool IsFixedPrice,
    int Outcome,
    double BasePrice,
    double Adjustment
)
{
    /// <summary>The same contract for a project so many times as large.</summary>
    public Award Scaled(double factor) =>
        this with
        {
            BasePrice = factor * BasePrice,
            Adjustment = factor * Adjustment,
        };
}
