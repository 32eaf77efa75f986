using Counteroffer.Data.Tables.Typed;
using static System.FormattableString;

namespace Counteroffer.Data.Tables.Stata;

/// <summary>The value labels of one column, and what they make of its codes.</summary>
internal sealed class StataLabels
{
    // Codes from here on stand for the missing values .a to .z.
    private const int FirstMissingCode = 2_147_483_621;

    private readonly Dictionary<int, string> texts;

    public StataLabels(IEnumerable<(int Code, string Text)> stored)
    {
        var labels = stored.Where(label => label.Text.Length > 0 && label.Code < FirstMissingCode).ToArray();
        var ofValues = labels.Where(label => !MissingMarks.Includes(label.Text)).ToArray();
        var numeric = ofValues.Where(label => NumberText.IsNumber(label.Text)).ToArray();
        AreTheValues =
            2 * numeric.Length >= ofValues.Length && numeric.Any(label => CellValues.Number(label.Text) != label.Code);

        // Codes that share a label must stay apart, or two firms would become one.
        var uses = ofValues.CountBy(label => label.Text).ToDictionary();
        texts = labels.ToDictionary(
            label => label.Code,
            label => uses.GetValueOrDefault(label.Text) > 1 ? Invariant($"{label.Text} ({label.Code})") : label.Text
        );
    }

    /// <summary>
    /// Whether the labels are numbers that the codes only count off, as Stata's encode, a factor in R and a category in
    /// pandas leave them.
    /// </summary>
    public bool AreTheValues { get; }

    /// <summary>The label of a stored value, or null.</summary>
    public string? Of(Field value)
    {
        var isCode = value.Kind != FieldKind.Missing && value.Number == (int)value.Number;
        return isCode ? texts.GetValueOrDefault((int)value.Number) : null;
    }

    /// <summary>The value as its label presents it; null if it has no label.</summary>
    public Field? Apply(Field value)
    {
        if (Of(value) is not { } label)
        {
            return null;
        }

        return AreTheValues || MissingMarks.Includes(label) ? Field.Of(label) : value with { Shown = label };
    }
}
