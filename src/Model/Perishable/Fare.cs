namespace Counteroffer.Model.Perishable;

/// <summary>A price on the menu of the heuristics.</summary>
/// <param name="Until">
/// The first period in which it is no longer offered, as when an advance-purchase discount ends.
/// </param>
internal sealed record Fare(double Price, int Until = Fare.Deadline)
{
    /// <summary>The <see cref="Until"/> of a fare that never expires.</summary>
    public const int Deadline = int.MaxValue;
}
