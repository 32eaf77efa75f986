using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>A column that marks some offers. The others say no throughout, or are empty throughout.</summary>
/// <param name="marked">What a yes stands on, as in "the accepted offer".</param>
internal sealed class YesNoColumn(TableReader table, int column, string marked)
{
    private CellMemo? answers;
    private long? firstBlankLine;
    private long? firstNoLine;

    /// <summary>False while the column has been empty.</summary>
    public bool HasValues { get; private set; }

    /// <summary>Whether the current row says yes, without checking it: for rows that are not used.</summary>
    public bool Peek() => CellValues.YesOrNo(table.Text(column)) ?? CellValues.Number(table.Text(column)) == 1;

    /// <summary>The column of choices; null if none is named and the file has none.</summary>
    public static YesNoColumn? Choices(TableReader table, string? name)
    {
        var index = name is null ? table.FindColumn(OfferColumns.DefaultAccepted) : table.Column(name);
        if (index >= 0)
        {
            return new YesNoColumn(table, index, "the accepted offer");
        }

        // Ignoring a misspelt column would quietly estimate without the choices.
        if (Spelling.Twin(OfferColumns.DefaultAccepted, table.Header) is { } twin)
        {
            throw table.Error(
                $"the column {Quoted.Text(twin)} looks like a misspelling of \"{OfferColumns.DefaultAccepted}\".\n"
                    + "Name it as \"accepted\" under \"columns\", "
                    + "or give it a clearly different name if it does not hold the buyers' choices."
            );
        }

        return null;
    }

    /// <summary>Whether the current row says yes.</summary>
    public bool Read()
    {
        answers ??= new CellMemo(table, column, () => Interpret() ? 1 : 0);
        return answers.Read() == 1;
    }

    /// <summary>Takes in what the rows that follow said; false if one part has a blank and the other a no.</summary>
    public bool TryAppend(YesNoColumn later, long linesBefore)
    {
        HasValues |= later.HasValues;
        firstBlankLine ??= later.firstBlankLine + linesBefore;
        firstNoLine ??= later.firstNoLine + linesBefore;
        return firstBlankLine is null || firstNoLine is null;
    }

    private bool Interpret()
    {
        var isYes = false;
        if (table.IsLeftBlank(column))
        {
            firstBlankLine ??= table.Line;
        }
        else
        {
            HasValues = true;
            isYes = CellValues.YesOrNo(table, column) ?? throw NeitherYesNorNo();
            if (!isYes)
            {
                firstNoLine ??= table.Line;
            }
        }

        // Beside a no, a blank may mean unknown, which must not pass for no.
        if (firstBlankLine is { } blankLine && firstNoLine is { } noLine)
        {
            throw table.Error(
                blankLine,
                $"{table.Header[column]} is missing here, but says no on line {noLine}.\n"
                    + "Write yes or no on every row. If it is unknown for some buyers, remove those buyers."
            );
        }

        return isYes;
    }

    private InputException NeitherYesNorNo() =>
        table.Error(
            $"{table.Header[column]} is {Quoted.Text(table.Text(column))}.\n"
                + $"Write 1 on {marked} and 0 on the others, or yes/no, Y/N, S/N or true/false."
                + TotalRows.Hint(table)
        );
}
