namespace Counteroffer.Data;

/// <summary>Keeps the rows whose column has one of the values.</summary>
internal sealed record RowCondition(string Column, IReadOnlyList<string> Values);
