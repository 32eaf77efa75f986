using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Procurement;

/// <summary>Reads one row for each contract. A row is either kept or refused.</summary>
internal static class ContractReader
{
    public const int MostOutcomes = 20;
    private const int MostBids = 1_000_000;

    public static ContractData Read(TableReader table, CancellationToken cancellation = default)
    {
        var (solicited, bids, type) = (table.Column("solicited"), table.Column("bids"), table.Column("contract_type"));
        var (basePrice, outcome, adjustment) = (
            table.Column("base_price"),
            table.Column("outcome"),
            table.Column("adjustment")
        );
        var (places, rows) = (new Dictionary<string, int>(), new List<ContractRow>());
        while (table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            var name = table.IsMissing(outcome)
                ? throw table.Error("outcome is missing.\nFill it in, with a name such as \"none\" if nothing changed.")
                : table.Label(outcome);
            if (places.TryAdd(name, places.Count) && places.Count > MostOutcomes)
            {
                throw table.Error(
                    $"there are more than {MostOutcomes} outcomes.\nGroup them into a few named classes, such as \"on time\" and \"late\"."
                );
            }

            var isSolicited = CellValues.YesOrNo(table, solicited)
                ?? throw table.Error(
                    $"solicited is {Quoted.Text(table.Text(solicited))}.\nWrite 1 or 0, yes or no, or true or false."
                );
            rows.Add(
                new ContractRow(
                    isSolicited,
                    table.Count(bids, 1, MostBids),
                    IsFixedPrice(table, type),
                    places[name],
                    table.Amount(basePrice),
                    table.Amount(adjustment)
                )
            );
        }

        if (rows.Count == 0)
        {
            throw table.NoRows();
        }

        var counts = rows.CountBy(row => row.Outcome).ToDictionary();
        List<string> names =
        [
            .. places.Keys.OrderByDescending(name => counts[places[name]]).ThenBy(name => name, StringComparer.Ordinal),
        ];
        int[] moved = [.. places.OrderBy(pair => pair.Value).Select(pair => names.IndexOf(pair.Key))];
        return new ContractData(
            table.Source,
            names,
            [.. rows.Select(row => row with { Outcome = moved[row.Outcome] })]
        );
    }

    private static bool IsFixedPrice(TableReader table, int column) =>
        table.Text(column).ToString().ToLowerInvariant().Replace(' ', '-').Replace('_', '-') switch
        {
            "fixed" or "fixed-price" or "firm-fixed-price" or "ffp" or "1" => true,
            "other" or "cost-plus" or "0" => false,
            _ => throw table.Error(
                $"contract_type is {Quoted.Text(table.Text(column))}.\nWrite \"fixed\" for a firm-fixed-price contract, and \"other\" for any other."
            ),
        };
}
