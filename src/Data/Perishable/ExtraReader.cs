using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Perishable;

/// <summary>Reads the covariates, fixed effects and instruments of a file of bookings.</summary>
internal sealed class ExtraReader(TableReader table, IReadOnlyList<ExtraColumn> extras)
{
    // Each value is a parameter, and the search keeps matrices over all pairs of parameters.
    private const int MostLevels = 500;

    private readonly int[] places = [.. extras.Select(extra => table.Column(extra.Name))];
    private readonly Dictionary<string, int>[] levels = [.. extras.Select(_ => new Dictionary<string, int>())];

    public IEnumerable<NeededColumn> Needed => places.Distinct().Select(place => new NeededColumn(place));

    /// <summary>With the levels that were read.</summary>
    public ExtraColumn[] Columns() =>
        [
            .. extras.Select(
                (extra, c) => extra with { Levels = [.. levels[c].Keys.OrderBy(level => levels[c][level])] }
            ),
        ];

    /// <summary>The current row's values; null if there are no such columns.</summary>
    /// <param name="sameDay">Those of an earlier row of the same market and day, if there is one.</param>
    public double[]? Read(double[]? sameDay)
    {
        if (extras.Count == 0)
        {
            return null;
        }

        var values = new double[extras.Count];
        foreach (var (c, extra) in extras.Index())
        {
            values[c] = extra.HasLevels ? Level(c) : table.Number(places[c]);
            if (extra.Use == ExtraUse.ArrivalEffect && sameDay is not null && sameDay[c] != values[c])
            {
                throw table.Error(
                    $"{extra.Name} differs from its value above for the same market and day.\n"
                        + "Buyers arrive at a market, so move a column about products to \"fixedEffects\"."
                );
            }
        }

        return values;
    }

    private int Level(int column)
    {
        var known = levels[column];
        var label = table.Label(places[column]);
        if (known.TryAdd(label, known.Count) && known.Count > MostLevels)
        {
            throw table.Error(
                $"{extras[column].Name} has more than {MostLevels} values, and each would be a parameter.\n"
                    + "Group them, or list a column of amounts under \"covariates\"."
            );
        }

        return known[label];
    }
}
