using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Procurement;

/// <summary>The columns that describe projects. Each holds numbers, or yes and no.</summary>
internal sealed class CovariateColumns
{
    private readonly TableReader table;
    private readonly int[] columns;

    /// <param name="table">The contracts.</param>
    /// <param name="names">The covariates.</param>
    /// <param name="explained">The columns that the model explains.</param>
    public CovariateColumns(TableReader table, IReadOnlyList<string> names, int[] explained)
    {
        this.table = table;
        columns = [.. names.Select(name => table.Column(name, "\nCorrect \"covariates\" under \"data\"."))];
        foreach (var (place, column) in columns.Index())
        {
            if (explained.Contains(column))
            {
                throw table.Error(
                    line: 0,
                    $"{table.Header[column]} is a result of the procurement, and so cannot be a covariate.\n"
                        + "Use what was known of the project beforehand, such as its duration or the buyer's estimate."
                );
            }

            if (Array.IndexOf(columns, column) < place)
            {
                throw table.Error(line: 0, $"\"covariates\" names {table.Header[column]} twice.\nRemove one.");
            }
        }
    }

    public IEnumerable<NeededColumn> Needed => columns.Select(column => new NeededColumn(column));

    /// <summary>The current row's values.</summary>
    public double[] Read() => columns.Length == 0 ? [] : Array.ConvertAll(columns, Value);

    private double Value(int column)
    {
        if (CellValues.YesOrNo(table.Text(column)) is { } answer)
        {
            return answer ? 1 : 0;
        }

        try
        {
            return table.Amount(column);
        }
        catch (InputException refusal) when (!table.IsMissing(column))
        {
            throw new InputException(
                $"{refusal.Message}\nA covariate holds numbers, or yes and no. "
                    + "For categories, make a column of 0 and 1 for all but one, or use \"segment\".",
                refusal
            );
        }
    }
}
