namespace Counteroffer.Data.Rows;

/// <summary>A column that a model reads.</summary>
/// <param name="Key">Its key under "columns".</param>
/// <param name="Name">What a file calls it, unless "columns" says otherwise.</param>
/// <param name="Meaning">What it holds, in a few words.</param>
internal sealed record ColumnRole(string Key, string Name, string Meaning)
{
    public bool IsOptional { get; init; }

    /// <summary>Whether it holds names. One such column may serve two roles, as a product and as its firm.</summary>
    public bool HoldsNames { get; init; }

    /// <summary>Other names that <c>init</c> tries. A reader never does.</summary>
    public string[] Aliases { get; init; } = [];
}
