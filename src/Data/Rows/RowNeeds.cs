using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>A column without which a row cannot be used.</summary>
internal sealed record NeededColumn(int Index)
{
    /// <summary>Whether the current row lacks it. By default it does if the cell is missing.</summary>
    public Func<TableReader, bool> IsLacking { get; init; } = table => table.IsMissing(Index);

    /// <summary>Whether a blank says no, as it does unless the column spells out no somewhere.</summary>
    public bool IsYesNo { get; init; }

    /// <summary>Whether the rest of the row's unit can be used without the row.</summary>
    public bool SparesUnit { get; init; }
}

/// <summary>A column that tells units apart.</summary>
/// <param name="IsNumber">Whether 1 and 1.0 are the same.</param>
internal sealed record UnitKey(int Index, bool IsNumber = false);

/// <summary>What a model needs of each row, and which rows stand or fall together.</summary>
/// <param name="Unit">What is set aside with a blank, such as "buyer".</param>
/// <param name="Keys">
/// The columns that name a unit, the widest first; none if each row is a unit. A row that lacks a later one takes with
/// it all that the earlier ones name, since any of those units may be its own.
/// </param>
/// <param name="Columns">The other needed columns.</param>
internal sealed record RowNeeds(string Unit, IReadOnlyList<UnitKey> Keys, IReadOnlyList<NeededColumn> Columns)
{
    /// <summary>What has one cluster, weight and segment, if that is wider than a unit.</summary>
    public string TraitOwner { get; init; } = Unit;

    /// <summary>What else the warning about blanks must say, as a sentence; or null.</summary>
    public string? Consequence { get; init; }
}
