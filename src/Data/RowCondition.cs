namespace Counteroffer.Data;

/// <summary>Keeps the rows whose column has one of the values.</summary>
internal sealed record RowCondition(string Column, IReadOnlyList<string> Values)
{
    /// <summary>The numbers to keep, in place of the values; or null.</summary>
    public KeptRange? Range { get; init; }

    /// <summary>A cell that meets the condition, for simulated files.</summary>
    public string Example => Range?.Example ?? Values[0];
}
