using Counteroffer.Data;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>A weight matrix as a table, with the moments' names as its header and its first column.</summary>
internal static class WeightFile
{
    public const string FileName = "estimate-weight.csv";

    // Mirrored entries may differ by this much on the scale of correlations, as they do when rounded to six digits.
    private const double LargestAsymmetry = 1e-5;

    /// <summary>Writes the weight that an estimate used, or removes an earlier one if it used none.</summary>
    public static void Write(RunFolder folder, MomentEstimate estimate)
    {
        if (estimate.Weight is not { } weight)
        {
            folder.Delete(FileName);
            return;
        }

        string[] names = [.. estimate.Moments.Select(moment => moment.Name)];
        Cell[] Row(string name, int k) => [name, .. weight.Column(k).Select(entry => Cell.Number(entry))];
        folder.WriteText(FileName, TableCsv.Of(new Table(FileName, "Weight", ["moment", .. names], names.Select(Row))));
    }

    /// <summary>Reads one. Its rows may come in any order, and the first cell of its header may say anything.</summary>
    public static NamedWeight Read(string path)
    {
        using var table = TableReader.Open(path, new TableOptions { HeaderRow = 1 });
        string[] names =
        [
            .. table.Header.Skip(1).Select(name => MomentChoice.Tidy(CsvText.Unguarded(name).ToString())),
        ];
        if (names.CountBy(name => name).FirstOrDefault(tally => tally.Value > 1).Key is { } repeated)
        {
            throw table.RepeatedName(repeated);
        }

        var rows = new double[]?[names.Length];
        while (table.Next())
        {
            var name = MomentChoice.Tidy(table.Text(0).ToString());
            var place = Array.IndexOf(names, name);
            if (place < 0 || rows[place] is not null)
            {
                var fault = place < 0 ? "has no column" : "has a row already";
                throw table.Error($"{Quoted.Text(name)} {fault}.\n{Layout}");
            }

            rows[place] = Dense.Vector(names.Length, column => table.Number(column + 1));
        }

        if (names.Length == 0 || rows.Contains(null))
        {
            var lacking = names.Length == 0 ? "any moment" : Quoted.Text(names[Array.IndexOf(rows, null)]);
            throw table.Error(line: 0, $"there is no row for {lacking}.\n{Layout}");
        }

        var matrix = Dense.Matrix(names.Length, names.Length, (i, j) => rows[i]![j]);
        return new NamedWeight(names, Checked(table, names, matrix));
    }

    private static string Layout =>
        $"Give each moment one column and one row that starts with its name, as in a run's {FileName}.";

    private static double[,] Checked(TableReader table, string[] names, double[,] matrix)
    {
        for (var i = 0; i < names.Length; i++)
        {
            for (var j = 0; j < i; j++)
            {
                var size = Math.Sqrt(Math.Abs(matrix[i, i] * matrix[j, j]));
                if (Math.Abs(matrix[i, j] - matrix[j, i]) > LargestAsymmetry * size)
                {
                    throw table.Error(
                        line: 0,
                        $"the weight of {Quoted.Text(names[i])} with {Quoted.Text(names[j])} is "
                            + Invariant($"{matrix[i, j]} one way and {matrix[j, i]} the other.\nMake it symmetric.")
                    );
                }
            }
        }

        var symmetric = Dense.Matrix(names.Length, names.Length, (i, j) => (matrix[i, j] + matrix[j, i]) / 2);
        try
        {
            _ = WeightRoots.Given(symmetric, names.Length);
            return symmetric;
        }
        catch (InputException)
        {
            throw table.Error(
                line: 0,
                "the weight is not positive semidefinite, so some errors would lower the objective.\n"
                    + "Check its signs, and save it with all of its digits."
            );
        }
    }
}
