using Counteroffer.Data.Rows;

namespace Counteroffer.Pipeline.Init;

/// <summary>A table's columns, matched to roles by their usual names and then by their aliases.</summary>
internal sealed class RoleMatch
{
    private readonly ColumnRole[] required;
    private readonly Dictionary<ColumnRole, string> columns = [];

    public RoleMatch(IReadOnlyList<string> header, ColumnRole[] roles)
    {
        required = [.. roles.Where(role => !role.IsOptional)];
        var usualNames = roles.Select(role => (role, role.Name));
        var aliases = roles.SelectMany(role => role.Aliases.Select(alias => (role, alias)));
        foreach (var (role, name) in usualNames.Concat(aliases))
        {
            if (header.Except(columns.Values).FirstOrDefault(column => AreAlike(column, name)) is { } found)
            {
                columns.TryAdd(role, found);
            }
        }
    }

    /// <summary>The share of the required roles that have a column.</summary>
    public double Share => required.Average(role => columns.ContainsKey(role) ? 1.0 : 0);

    public bool IsComplete => required.All(columns.ContainsKey);

    /// <summary>Whether every required role has a column of its usual name.</summary>
    public bool IsExact => IsComplete && !required.Any(IsByAlias);

    public IEnumerable<string> Used => columns.Values;

    public string? ColumnOf(ColumnRole role) => columns.GetValueOrDefault(role);

    public bool IsByAlias(ColumnRole role) => ColumnOf(role) is { } column && !AreAlike(column, role.Name);

    // BasePrice, "base price" and base_price are one name.
    private static bool AreAlike(string one, string other) =>
        Letters(one).Equals(Letters(other), StringComparison.OrdinalIgnoreCase);

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit));
}
