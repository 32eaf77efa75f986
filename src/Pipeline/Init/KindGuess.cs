using Counteroffer.Data;
using Counteroffer.Data.Offers.Guessing;
using Counteroffer.Data.Tables;

namespace Counteroffer.Pipeline.Init;

/// <summary>A further file that was found beside the main one.</summary>
internal sealed record FoundTable(string Path, RoleMatch Columns);

/// <summary>A table taken for the data of a model other than the offer game.</summary>
internal sealed record KindGuess(TableLayout Layout, RoleMatch Columns)
{
    // A file may lack a column or two, or name them in its own way. With fewer, the likeness is chance.
    private const double LeastShare = 0.66;

    /// <summary>The layout of this kind that fits best; null for the offer game, which has none.</summary>
    public static KindGuess? For(string kind, TableSample sample) =>
        Ranked(sample).FirstOrDefault(guess => guess.Layout.Kind == kind);

    /// <summary>Null if the table is taken to hold offers.</summary>
    /// <param name="path">The table's file, for messages.</param>
    public static KindGuess? Of(TableSample sample, ColumnGuess asOffers, string path)
    {
        var likeliest = Ranked(sample).FirstOrDefault(guess => guess.IsLikely);
        if (asOffers.IsSure)
        {
            return likeliest is { Columns.IsExact: true } ? likeliest : null;
        }

        if (likeliest is null)
        {
            RefuseOtherTable(sample, path);
        }

        return likeliest;
    }

    private bool IsLikely =>
        Columns.Share >= LeastShare && Layout.Signs.Any(sign => Columns.ColumnOf(sign) is not null);

    /// <summary>The one file in the main file's folder that has the table's stem and columns; else null.</summary>
    public static FoundTable? Beside(string mainPath, OtherTable table, TableOptions options)
    {
        var folder = Path.GetDirectoryName(mainPath) ?? "";
        var search = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
        var names = new DirectoryInfo(Path.Combine(folder, "."))
            .EnumerateFiles($"*{table.Stem}*", search)
            .Select(file => file.Name)
            .Where(name => name != Path.GetFileName(mainPath));
        FoundTable[] found = [.. names.Select(name => Read(Path.Combine(folder, name))).OfType<FoundTable>()];
        return found is [var only] ? only : null;

        FoundTable? Read(string path)
        {
            try
            {
                using var reader = TableReader.Open(path, options with { Sheet = null });
                var match = new RoleMatch(reader.Header, table.Roles);
                return match.IsComplete ? new FoundTable(path, match) : null;
            }
            catch (InputException)
            {
                // The folder may hold anything, and what is no table is not the one that is sought.
                return null;
            }
        }
    }

    private static IEnumerable<KindGuess> Ranked(TableSample sample) =>
        Studies
            .Layouts.Select(layout => new KindGuess(layout, new RoleMatch(sample.Header, layout.Roles)))
            .OrderByDescending(guess => guess.Columns.Share);

    private static void RefuseOtherTable(TableSample sample, string path)
    {
        foreach (var layout in Studies.Layouts)
        {
            if (
                layout.OtherTables.FirstOrDefault(other => new RoleMatch(sample.Header, other.Roles).IsExact) is
                { } table
            )
            {
                var columns = layout.Roles.Where(role => !role.IsOptional).Select(role => role.Name);
                throw new InputException(
                    $"{path} looks like the file of {table.Key} of the {layout.Kind} model.\n"
                        + $"Give init the main file, with {string.Join(", ", columns)}, or choose a model with --kind."
                );
            }
        }
    }
}
