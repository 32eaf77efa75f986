using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Procurement;

/// <summary>Reads one row for each contract. Contracts are independent, so a blank costs only its own.</summary>
internal static class ContractReader
{
    /// <summary>Each outcome adds three parameters, so a column with more names than this needs grouping.</summary>
    public const int MostOutcomes = 20;

    // A larger number is no count of bids.
    private const int MostBids = 1_000_000;

    public static ContractData Read(
        TableReader table,
        RowRules rules,
        IReadOnlyList<string>? covariates = null,
        CancellationToken cancellation = default
    )
    {
        var solicited = rules.Find(table, ContractColumns.Solicited);
        var bids = rules.Find(table, ContractColumns.Bids);
        var type = rules.Find(table, ContractColumns.ContractType);
        var basePrice = rules.Find(table, ContractColumns.BasePrice);
        var outcome = rules.Find(table, ContractColumns.Outcome);
        var adjustment = rules.Find(table, ContractColumns.Adjustment);
        var traits = new CovariateColumns(
            table,
            covariates ?? [],
            [solicited, bids, type, basePrice, outcome, adjustment]
        );

        // A contract that was awarded had a bid, so registries use 0 for a number that is not known.
        var knownBids = new NeededColumn(bids)
        {
            IsLacking = row => row.IsMissing(bids) || CellValues.Number(row, bids) == 0,
        };
        NeededColumn[] needed =
        [
            new(solicited),
            new(type),
            new(basePrice),
            new(outcome),
            new(adjustment),
            knownBids,
            .. traits.Needed,
        ];
        var needs = new RowNeeds("contract", Keys: [], needed) { Consequence = "A count of 0 bids is a blank too." };
        var screen = new RowScreen(table, rules, needs);

        // Outcomes are numbered as they first appear, until all are counted.
        var outcomeNumbers = new Dictionary<string, int>();
        var rows = new List<ContractRow>();
        var selection = screen.ForEach(ReadRow, omit: null, cancellation);
        if (rows.Count == 0)
        {
            throw table.NoRows();
        }

        var data = new ContractData(table.Source, [.. outcomeNumbers.Keys.OrderBy(name => outcomeNumbers[name])], rows)
        {
            Covariates = covariates ?? [],
            Selection = selection,
            Traits = screen.Traits.Of(Enumerable.Range(0, rows.Count)),
        };
        return data.WithOutcomes(data.CommonestFirst());

        void ReadRow()
        {
            var outcomeNumber = OutcomeNumber(table, outcome, outcomeNumbers);
            var row = new ContractRow(
                IsSolicited(table, solicited),
                table.Count(bids, 1, MostBids),
                IsFixedPrice(table, type),
                outcomeNumber,
                table.Amount(basePrice),
                table.Amount(adjustment)
            );
            var values = traits.Read();
            screen.Traits.ReadRow(rows.Count);
            rows.Add(row with { Line = table.Line, Covariates = values });
        }
    }

    // A name that is not among the numbers yet is given the next one.
    private static int OutcomeNumber(TableReader table, int column, Dictionary<string, int> numbers)
    {
        if (table.IsMissing(column))
        {
            throw table.Error(
                $"{table.Header[column]} is missing.\nFill it in, with a name such as \"none\" if nothing changed."
            );
        }

        var name = table.Label(column);
        numbers.TryAdd(name, numbers.Count);
        if (numbers.Count > MostOutcomes)
        {
            throw table.Error(
                $"there are more than {MostOutcomes} outcomes.\n"
                    + "Group them into a few named classes, such as \"on time\" and \"late\"."
            );
        }

        return numbers[name];
    }

    private static bool IsSolicited(TableReader table, int column) =>
        CellValues.YesOrNo(table, column)
        ?? throw table.Error(
            $"{table.Header[column]} is {Quoted.Text(table.Text(column))}.\nWrite 1 or 0, yes or no, or true or false."
        );

    private static bool IsFixedPrice(TableReader table, int column)
    {
        var type = table.Text(column).ToString().ToLowerInvariant().Replace(' ', '-').Replace('_', '-');
        return type switch
        {
            "fixed" or "fixed-price" or "firm-fixed-price" or "ffp" or "1" => true,
            "other" or "cost-plus" or "0" => false,
            _ => throw table.Error(
                $"{table.Header[column]} is {Quoted.Text(table.Text(column))}.\n"
                    + "Write \"fixed\" for a firm-fixed-price contract, and \"other\" for any other."
            ),
        };
    }
}
