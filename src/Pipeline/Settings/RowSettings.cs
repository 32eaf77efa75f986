using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Data.Rows;

namespace Counteroffer.Pipeline.Settings;

/// <summary>The keys under "data" that choose columns and rows. Every model has them.</summary>
internal static class RowSettings
{
    /// <param name="root">The pipeline.</param>
    /// <param name="roles">The keys of "columns".</param>
    public static RowRules Read(SettingsBlock root, IEnumerable<ColumnRole> roles)
    {
        if (!root.Has("data"))
        {
            return RowRules.Plain;
        }

        var data = root.Block("data");
        var where = data.Block("where");
        var columns = data.Block("columns");
        return new RowRules
        {
            Columns = roles
                .Where(role => columns.Has(role.Key))
                .ToDictionary(role => role, role => columns.Text(role.Key)),
            Where = [.. where.Keys().Select(column => Condition(where, column))],
            Cluster = data.OptionalText("cluster"),
            Weight = data.OptionalText("weight"),
            Segment = data.OptionalText("segment"),
            SetsBlanksAside = data.Choice("blanks", "refuse", ("refuse", false), ("set-aside", true)),
        };
    }

    private static RowCondition Condition(SettingsBlock where, string column)
    {
        if (where.KindOf(column) != JsonValueKind.Object)
        {
            return new RowCondition(column, where.Values(column));
        }

        var ends = where.Block(column);
        var (lower, keepsLower) = End(ends, keptKey: "min", excludedKey: "above");
        var (upper, keepsUpper) = End(ends, keptKey: "max", excludedKey: "below");
        ends.RejectUnknownKeys();
        if (lower is null && upper is null)
        {
            throw where.Error(column, "is a range without an end. Give \"min\", \"max\", \"above\" or \"below\".");
        }

        var range = new KeptRange(
            lower ?? double.NegativeInfinity,
            keepsLower,
            upper ?? double.PositiveInfinity,
            keepsUpper
        );
        if (range.IsEmpty)
        {
            throw where.Error(column, $"asks for a number that is {range.Wording}, and there is none. Correct an end.");
        }

        return new RowCondition(column, Values: []) { Range = range };
    }

    private static (double? Value, bool IsKept) End(SettingsBlock ends, string keptKey, string excludedKey)
    {
        var kept = ends.OptionalNumber(keptKey);
        var excluded = ends.OptionalNumber(excludedKey);
        if (kept is not null && excluded is not null)
        {
            throw ends.Error(excludedKey, $"and \"{keptKey}\" both give one end of the range. Keep one of them.");
        }

        return (kept ?? excluded, IsKept: kept is not null);
    }
}
