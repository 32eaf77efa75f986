using System.Globalization;

namespace Counteroffer.Data.Tables;

/// <summary>
/// A column of numbers (NaN where blank) or of labels. A fault in it matters only once the column is used.
/// </summary>
internal sealed record FrameColumn(string Name, double[]? Numbers, string[]? Labels = null)
{
    /// <summary>The message if another column has its name, or else for its first cell that cannot be read.</summary>
    public string? Fault { get; init; }

    /// <summary>The message for its first blank cell.</summary>
    public string? Blank { get; init; }

    /// <summary>This column, which is refused unless every cell has a value.</summary>
    public FrameColumn Complete()
    {
        if ((Fault ?? Blank) is { } message)
        {
            throw new InputException(message);
        }

        return this;
    }

    /// <summary>The label, or the number with all its digits.</summary>
    public string Text(int row)
    {
        if (Labels?[row] is { } label)
        {
            return label;
        }

        var number = Numbers![row];
        return double.IsNaN(number) ? "" : number.ToString("R", CultureInfo.InvariantCulture);
    }

    /// <summary>The column with only these rows, in this order.</summary>
    public FrameColumn Take(int[] rows) => this with { Numbers = Pick(Numbers, rows), Labels = Pick(Labels, rows) };

    private static T[]? Pick<T>(T[]? values, int[] rows) =>
        values is null ? null : [.. rows.Select(row => values[row])];
}
