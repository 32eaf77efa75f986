using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>A regressor: a numeric control, or one category of a control against its first.</summary>
/// <param name="Value">Its value for a buyer, by the number under which he was read.</param>
internal sealed record ControlTerm(string Name, Func<int, double> Value);

/// <summary>One column that describes buyers. It is numeric if every value is a number, unless declared categorical.</summary>
internal sealed class BuyerControl(TableReader table, int column, bool categorical, string key = "controls")
{
    private const int MostCategories = 200;

    private readonly NameIndex values = new();
    private readonly List<decimal?> numbers = [];
    private readonly ChunkedList<(int Value, long Line)> buyers = new();

    private string Name => table.Header[column];

    /// <summary>Takes the value from the table's current row, which is this buyer's.</summary>
    public void Read(int buyer, string id)
    {
        if (table.IsMissing(column))
        {
            throw table.Error($"{Name} is missing.\nFill it in, remove the buyer, or take it out of \"{key}\".");
        }

        var value = values.NumberOf(table.Text(column));
        if (value == numbers.Count)
        {
            numbers.Add(CellValues.Number(table, column));
        }

        if (buyer == buyers.Count)
        {
            buyers.Add((value, table.Line));
        }

        var (first, line) = buyers[buyer];
        if (first != value && (numbers[value] is null || numbers[value] != numbers[first]))
        {
            throw table.Error(
                Invariant(
                    $"buyer {id}'s {Name} is {Quoted.Text(values[value])} here, but {Quoted.Text(values[first])} on line {line}.\n"
                ) + $"It must be the same on all of a buyer's rows. Correct it, or take it out of \"{key}\"."
            );
        }
    }

    /// <summary>For each of these buyers, a number that stands for his value. They count up in order of appearance.</summary>
    public int[] Groups(IEnumerable<int> used)
    {
        var groups = new Dictionary<int, int>();
        return
        [
            .. used.Select(buyer => buyers[buyer].Value)
                .Select(value => groups.TryAdd(value, groups.Count) ? groups.Count - 1 : groups[value]),
        ];
    }

    /// <summary>The regressors for these buyers.</summary>
    public IEnumerable<ControlTerm> Terms(IEnumerable<int> used)
    {
        int[] present = [.. used.Select(buyer => buyers[buyer].Value).Distinct()];
        var word = Array.FindIndex(present, value => numbers[value] is null);
        if (!categorical && word < 0)
        {
            double[] quantities = [.. numbers.Select(number => (double)(number ?? 0))];
            return [new ControlTerm(Name, buyer => quantities[buyers[buyer].Value])];
        }

        // 1 and 1.0 are one category.
        string[] labels =
        [
            .. numbers.Select(
                (number, value) =>
                    number is null ? values[value] : Invariant($"{number:0.############################}")
            ),
        ];
        string[] categories =
        [
            .. present.Select(value => labels[value]).Distinct().Order(Comparer<string>.Create(NaturalOrder.Compare)),
        ];
        if (categories.Length > MostCategories)
        {
            var cause = categorical
                ? ""
                : $" It is read as categories because {Quoted.Text(values[present[word]])} is not a number.";
            throw new InputException(
                Invariant(
                    $"{table.Source}: the control {Name} has {categories.Length} categories, and the limit is {MostCategories}.{cause}\nCorrect or group its values, or take it out of \"controls\"."
                )
            );
        }

        return categories
            .Skip(Math.Min(1, categories.Length - 1))
            .Select(category => new ControlTerm($"{Name}: {category} against {categories[0]}", buyer =>
                labels[buyers[buyer].Value] == category ? 1 : 0
            ));
    }
}
