using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>A regressor: a numeric control, or one category of a control against its first.</summary>
/// <param name="Value">Its value for a buyer, by the number under which he was read.</param>
internal sealed record ControlTerm(string Name, Func<int, double> Value);

/// <summary>
/// One column that describes buyers. It is numeric if every value is a number, unless it is declared categorical.
/// </summary>
/// <param name="key">The setting that names the column, for messages.</param>
internal sealed class BuyerControl(TableReader table, int column, bool categorical, string key = "controls")
{
    // Each category is a regressor. A column with more is likely to be an id, or numbers with a typing slip.
    private const int MostCategories = 200;

    // The column's distinct texts are numbered. A "value" below is such a number.
    private readonly NameIndex texts = new();

    // For each value, what it is as a number; null if it is a word.
    private readonly List<decimal?> numbers = [];

    // For each buyer, the value on his first row, and that row's line.
    private readonly ChunkedList<(int Value, long Line)> buyers = new();

    private string Name => table.Header[column];

    /// <summary>Takes the value from the table's current row, which is this buyer's.</summary>
    public void Read(int buyer, string id)
    {
        if (table.IsMissing(column))
        {
            throw table.Error($"{Name} is missing.\nFill it in, remove the buyer, or take it out of \"{key}\".");
        }

        // Values and buyers are both numbered as they appear, so a new one has the next number.
        var value = texts.NumberOf(table.Text(column));
        if (value == numbers.Count)
        {
            numbers.Add(CellValues.Number(table, column));
        }

        if (buyer == buyers.Count)
        {
            buyers.Add((value, table.Line));
        }

        var (firstValue, firstLine) = buyers[buyer];
        if (!AreEqual(value, firstValue))
        {
            throw table.Error(
                $"buyer {id}'s {Name} is {Quoted.Text(texts[value])} here, "
                    + Invariant($"but {Quoted.Text(texts[firstValue])} on line {firstLine}.\n")
                    + $"It must be the same on all of a buyer's rows. Correct it, or take it out of \"{key}\"."
            );
        }
    }

    /// <summary>
    /// For each of these buyers, the number of the group that has his value. Groups are numbered as they appear.
    /// </summary>
    public int[] Groups(IEnumerable<int> used)
    {
        var groupOfValue = new Dictionary<int, int>();
        var groups = new List<int>();
        foreach (var buyer in used)
        {
            var value = ValueOf(buyer);
            groupOfValue.TryAdd(value, groupOfValue.Count);
            groups.Add(groupOfValue[value]);
        }

        return [.. groups];
    }

    /// <summary>The regressors for these buyers.</summary>
    public IEnumerable<ControlTerm> Terms(IEnumerable<int> used)
    {
        int[] present = [.. used.Select(ValueOf).Distinct()];
        if (categorical || present.Any(IsWord))
        {
            return Dummies(present);
        }

        // A word can be left only among buyers who were set aside, so its zero is never used.
        double[] quantities = [.. numbers.Select(number => (double)(number ?? 0))];
        return [new ControlTerm(Name, buyer => quantities[ValueOf(buyer)])];
    }

    private int ValueOf(int buyer) => buyers[buyer].Value;

    private bool IsWord(int value) => numbers[value] is null;

    private bool AreEqual(int value, int other) =>
        value == other || (!IsWord(value) && numbers[value] == numbers[other]);

    // Numbers lose their trailing zeros, so that 1 and 1.0 are one category.
    private string CategoryOf(int value) =>
        IsWord(value) ? texts[value] : Invariant($"{numbers[value]:0.############################}");

    private IEnumerable<ControlTerm> Dummies(int[] present)
    {
        string[] categoryOfValue = [.. Enumerable.Range(0, texts.Count).Select(CategoryOf)];
        var distinct = present.Select(value => categoryOfValue[value]).Distinct();
        string[] categories = [.. distinct.Order(NaturalOrder.Comparer)];
        if (categories.Length > MostCategories)
        {
            throw TooManyCategories(categories.Length, present);
        }

        // The first category is the baseline. If it is the only one it stays, to be reported as a constant control.
        var compared = categories.Length > 1 ? categories[1..] : categories;
        return compared.Select(Dummy);

        ControlTerm Dummy(string category)
        {
            var name = $"{Name}: {category} against {categories[0]}";
            return new ControlTerm(name, buyer => categoryOfValue[ValueOf(buyer)] == category ? 1 : 0);
        }
    }

    private InputException TooManyCategories(int count, int[] present)
    {
        var cause = categorical
            ? ""
            : $" It is read as categories because {Quoted.Text(texts[present.First(IsWord)])} is not a number.";
        return new InputException(
            Invariant($"{table.Source}: the control {Name} has {count} categories, and the limit is {MostCategories}.")
                + $"{cause}\nCorrect or group its values, or take it out of \"controls\"."
        );
    }
}
