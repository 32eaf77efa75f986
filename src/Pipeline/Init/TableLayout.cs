using Counteroffer.Data.Rows;

namespace Counteroffer.Pipeline.Init;

/// <summary>A further file that a model needs.</summary>
/// <param name="Key">The key under "data" that gives its path.</param>
/// <param name="Stem">What its name is likely to contain.</param>
internal sealed record OtherTable(string Key, string Stem, ColumnRole[] Roles);

/// <summary>How <c>init</c> knows the main table of a kind of model.</summary>
/// <param name="Signs">Columns that a file of offers hardly has. At least one must be there.</param>
internal sealed record TableLayout(string Kind, ColumnRole[] Roles, ColumnRole[] Signs)
{
    public OtherTable[] OtherTables { get; init; } = [];

    /// <summary>The keys of "model" to start from, besides the kind, with their values as JSON.</summary>
    public (string Key, string Value, string Remark)[] ModelEntries { get; init; } = [];
}
