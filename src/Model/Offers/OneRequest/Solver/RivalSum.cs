namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>One lineup's draws within a <see cref="RivalSum"/>. They all have the same weight.</summary>
/// <param name="Start">Where they start among the sum's draws.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Weight">The weight of each.</param>
/// <param name="AskedWeight">That weight times the chance 1/J that a given firm is asked.</param>
internal readonly record struct DrawRun(int Start, int Count, double Weight, double AskedWeight);

/// <summary>
/// The total appeal of all firms but one, or of all but two, on the draws of every lineup where that total arises.
/// </summary>
internal sealed class RivalSum(int first, int second)
{
    /// <summary>In <see cref="Second"/>: only one firm is left out.</summary>
    public const int NoType = -1;

    /// <summary>The type of the first firm that is left out.</summary>
    public int First { get; } = first;

    /// <summary>The type of the second, or <see cref="NoType"/>.</summary>
    public int Second { get; } = second;

    public bool IsPair => Second != NoType;

    /// <summary>Where its draws start among all sums' draws.</summary>
    public int Offset { get; set; }

    /// <summary>How many draws it has.</summary>
    public int Length { get; set; }

    public List<DrawRun> Runs { get; } = [];

    /// <summary>The weight of lineups where no firm remains, so that the sum is the outside option alone.</summary>
    public double EmptyWeight { get; set; }

    /// <summary>The same, with each lineup's chance 1/J that a given firm is asked.</summary>
    public double EmptyAskedWeight { get; set; }
}
