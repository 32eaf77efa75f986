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
            Where = [.. where.Keys().Select(column => new RowCondition(column, where.Values(column)))],
            Cluster = data.OptionalText("cluster"),
            Weight = data.OptionalText("weight"),
            Segment = data.OptionalText("segment"),
            SetsBlanksAside = data.Choice("blanks", "refuse", ("refuse", false), ("set-aside", true)),
        };
    }
}
