using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>The optional column that marks the accepted offer. An offer that was not accepted is 0 throughout, or empty throughout.</summary>
internal sealed class ChoiceColumn
{
    private readonly TableReader table;
    private readonly int column;
    private long? firstBlank;
    private long? firstZero;

    private ChoiceColumn(TableReader table, int column) => (this.table, this.column) = (table, column);

    /// <summary>False while the column has been empty: choices were not recorded.</summary>
    public bool HasValues { get; private set; }

    public static ChoiceColumn? Find(TableReader table)
    {
        if (table.FindColumn(OfferColumns.Accepted) is >= 0 and var column)
        {
            return new ChoiceColumn(table, column);
        }

        // Ignoring a misspelt column would quietly estimate without the choices.
        return Spelling.Twin(OfferColumns.Accepted, table.Header) is { } twin
            ? throw table.Error(
                $"the column {Quoted.Text(twin)} looks like a misspelling of \"{OfferColumns.Accepted}\".\n"
                + "Correct it, or give it a clearly different name if it does not hold the buyers' choices.")
            : null;
    }

    /// <summary>Whether the current row's offer was accepted.</summary>
    public bool Read()
    {
        var accepted = false;
        if (table.IsMissing(column))
        {
            firstBlank ??= table.Line;
        }
        else
        {
            HasValues = true;
            accepted = Parse(table.Text(column));
            if (!accepted)
            {
                firstZero ??= table.Line;
            }
        }

        // Beside zeros, a blank may mean an unknown choice, which must not pass for "accepted nothing".
        return firstBlank is { } blank && firstZero is { } zero
            ? throw table.Error(
                blank,
                $"{table.Header[column]} is missing here, but is 0 on line {zero}.\n"
                + "Write 0 or 1 on every row. If some buyers' choices are unknown, remove those buyers or the column.")
            : accepted;
    }

    private bool Parse(ReadOnlySpan<char> text) => text switch
    {
        "0" or "0.0" => false,
        "1" or "1.0" => true,
        _ => bool.TryParse(text, out var flag)
            ? flag
            : throw table.Error($"{table.Header[column]} is {Quoted.Text(text)}.\nWrite 1 on the accepted offer and 0 on the others."),
    };
}
