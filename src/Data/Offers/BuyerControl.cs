using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>A regressor: a numeric control, or one category of a control against its first.</summary>
/// <param name="Value">Its value for a buyer, by the number under which he was read.</param>
internal sealed record ControlTerm(string Name, Func<int, double> Value);

/// <summary>
/// One column that describes buyers. It is numeric if every value is a number, unless it is declared categorical.
/// </summary>
internal sealed class BuyerControl(TableReader table, int index, bool categorical)
{
    // Each category is a regressor. A column with more is likely to be an id, or numbers with a typing slip.
    private const int MostCategories = 200;

    private readonly UnitColumn column = new(table, index, kindOfUnit: "buyer", key: "controls");

    public NeededColumn Needed => column.Needed;

    private string Name => column.Name;

    /// <summary>Takes the value from the table's current row, which is this buyer's.</summary>
    public void Read(int buyer, string id) => column.Read(buyer, id);

    /// <summary>The regressors for these buyers.</summary>
    public IEnumerable<ControlTerm> Terms(IEnumerable<int> used)
    {
        int[] present = [.. used.Select(ValueOf).Distinct()];
        if (categorical || present.Any(IsWord))
        {
            return Dummies(present);
        }

        // A word can be left only among buyers who were set aside, so its zero is never used.
        double[] quantities = [.. column.Numbers.Select(number => (double)(number ?? 0))];
        return [new ControlTerm(Name, buyer => quantities[ValueOf(buyer)])];
    }

    private int ValueOf(int buyer) => column.ValueOf(buyer);

    private bool IsWord(int value) => column.Numbers[value] is null;

    private IEnumerable<ControlTerm> Dummies(int[] present)
    {
        string[] categoryOfValue = [.. Enumerable.Range(0, column.Texts.Count).Select(column.CategoryOf)];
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
            : $" It is read as categories because {Quoted.Text(column.Texts[present.First(IsWord)])} is not a number.";
        return new InputException(
            Invariant($"{table.Source}: the control {Name} has {count} categories, and the limit is {MostCategories}.")
                + $"{cause}\nCorrect or group its values, or take it out of \"controls\"."
        );
    }
}
