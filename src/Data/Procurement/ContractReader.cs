using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Procurement;

/// <summary>One contract.</summary>
/// <param name="Outcome">Its place in <see cref="ContractData.Outcomes"/>.</param>
internal readonly record struct ContractRow(bool IsSolicited, int Bids, bool IsFixedPrice, int Outcome, double BasePrice, double Adjustment);

/// <summary>Every row of a file of contracts.</summary>
/// <param name="Outcomes">Their names, the commonest first.</param>
internal sealed record ContractData(string Source, IReadOnlyList<string> Outcomes, IReadOnlyList<ContractRow> Rows)
{
    public IEnumerable<string> Warnings()
    {
        if (Rows.Count(row => !row.IsSolicited && row.Bids > 1) is > 0 and var rivalled)
        {
            yield return $"{rivalled} contracts had several bids without a solicitation, which the model rules out. They count as unsolicited, and their bids only in the fit table.";
        }

        foreach (var twins in Outcomes.GroupBy(name => name, StringComparer.OrdinalIgnoreCase).Where(group => group.Count() > 1))
        {
            yield return $"{string.Join(" and ", twins.Select(name => Quoted.Text(name)))} count as different outcomes. If they are one, spell them alike.";
        }

        if (Rows.Count(row => row.BasePrice <= 0) is > 0 and var free)
        {
            yield return $"{free} base prices are zero or negative, and are used as they stand. Check that they are not codes for a missing price.";
        }
    }
}

/// <summary>Reads one row for each contract. A row is either kept or refused.</summary>
internal static class ContractReader
{
    public const int MostOutcomes = 20;
    private const int MostBids = 1_000_000;

    public static ContractData Read(string path, TableOptions options, CancellationToken cancellation = default)
    {
        using var table = TableReader.Open(path, options);
        var (solicited, bids, type) = (table.Column("solicited"), table.Column("bids"), table.Column("contract_type"));
        var (basePrice, outcome, adjustment) = (table.Column("base_price"), table.Column("outcome"), table.Column("adjustment"));
        var (places, rows) = (new Dictionary<string, int>(), new List<ContractRow>());
        while (table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            var name = table.IsMissing(outcome) ? throw table.Error("outcome is missing.\nFill it in, with a name such as \"none\" if nothing changed.") : table.Label(outcome);
            if (places.TryAdd(name, places.Count) && places.Count > MostOutcomes)
            {
                throw table.Error($"there are more than {MostOutcomes} outcomes.\nGroup them into a few named classes, such as \"on time\" and \"late\".");
            }

            var isSolicited = CellValues.YesOrNo(table, solicited) ?? throw table.Error($"solicited is {Quoted.Text(table.Text(solicited))}.\nWrite 1 or 0, yes or no, or true or false.");
            rows.Add(new ContractRow(isSolicited, table.Count(bids, 1, MostBids), IsFixedPrice(table, type), places[name], table.Amount(basePrice), table.Amount(adjustment)));
        }

        if (rows.Count == 0)
        {
            throw table.NoRows();
        }

        var counts = rows.CountBy(row => row.Outcome).ToDictionary();
        List<string> names = [.. places.Keys.OrderByDescending(name => counts[places[name]]).ThenBy(name => name, StringComparer.Ordinal)];
        int[] moved = [.. places.OrderBy(pair => pair.Value).Select(pair => names.IndexOf(pair.Key))];
        return new ContractData(table.Source, names, [.. rows.Select(row => row with { Outcome = moved[row.Outcome] })]);
    }

    private static bool IsFixedPrice(TableReader table, int column) => table.Text(column).ToString().ToLowerInvariant().Replace(' ', '-').Replace('_', '-') switch
    {
        "fixed" or "fixed-price" or "firm-fixed-price" or "ffp" or "1" => true,
        "other" or "cost-plus" or "0" => false,
        _ => throw table.Error($"contract_type is {Quoted.Text(table.Text(column))}.\nWrite \"fixed\" for a firm-fixed-price contract, and \"other\" for any other."),
    };
}
