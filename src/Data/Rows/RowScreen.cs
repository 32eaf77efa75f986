using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>Why a reader is not given a row.</summary>
internal enum Omission
{
    /// <summary>"where" does not keep it.</summary>
    Where,

    /// <summary>It has a blank, and goes alone.</summary>
    Row,

    /// <summary>It or another row of its unit has a blank, and the whole unit goes.</summary>
    Unit,

    /// <summary>The blank is in the name of its unit, which therefore cannot go with it.</summary>
    Stray,
}

/// <summary>
/// Stands between a table and every model's reader. It applies "where", sets blanks aside, reads the columns that
/// describe whole units, and accounts for each row.
/// </summary>
internal sealed class RowScreen
{
    /// <summary>What follows the error for a blank.</summary>
    public const string BlankAdvice =
        "\nTo leave out all such rows and have them listed, set \"blanks\": \"set-aside\" under \"data\".";

    // This many rows take a small fraction of a second.
    private const int RowsBetweenReports = 1 << 16;

    private readonly TableReader table;
    private readonly RowRules rules;
    private readonly RowNeeds needs;
    private readonly RowFilter filter;
    private readonly BlankSurvey survey;

    public RowScreen(TableReader table, RowRules rules, RowNeeds needs)
    {
        this.table = table;
        this.rules = rules;
        this.needs = needs;
        filter = new RowFilter(table, rules.Where);
        Traits = new TraitReader(table, rules, needs.TraitOwner);
        survey = new BlankSurvey(needs.Keys, [.. needs.Columns, .. Traits.Needed]);
    }

    /// <summary>The reader gives it each row that it uses, with the number of the row's unit.</summary>
    public TraitReader Traits { get; }

    /// <summary>Reading stops after this many rows.</summary>
    public long MostRows { get; init; } = long.MaxValue;

    /// <summary>Is told now and then how many rows have been read.</summary>
    public Action<long>? Progress { get; init; }

    /// <summary>Moves the table through all its rows, and calls one of the two actions on each.</summary>
    public RowSelection ForEach(Action use, Action<Omission>? omit, CancellationToken cancellation)
    {
        if (rules.SetsBlanksAside)
        {
            Survey(cancellation);
        }

        List<BlankRow> blanks = [];
        var read = 0L;
        var removed = 0L;
        while (read < MostRows && table.Next())
        {
            read++;
            Report(read, cancellation);
            if (!filter.Keeps())
            {
                removed++;
                omit?.Invoke(Omission.Where);
            }
            else if (!rules.SetsBlanksAside)
            {
                UseOrAdvise(use);
            }
            else if (SetAside() is { } blank)
            {
                blanks.Add(blank);
                omit?.Invoke(blank.Why);
            }
            else
            {
                use();
            }
        }

        if (read > 0 && removed == read)
        {
            throw filter.NothingKept();
        }

        var selection = new RowSelection(Path.GetFileName(table.Source), read, removed, blanks, needs);
        if (read > 0 && selection.Kept == 0)
        {
            throw table.Error(
                0,
                $"no row is left once blanks are set aside. They are in {selection.BlankColumns}.\n"
                    + "Fill them in, or check \"columns\" under \"data\"."
            );
        }

        return selection;
    }

    private void Survey(CancellationToken cancellation)
    {
        var reopen = rules.Reopen ?? throw new InvalidOperationException("Setting blanks aside takes two passes.");
        using var firstPass = reopen();
        var firstFilter = new RowFilter(firstPass, rules.Where);
        var read = 0L;
        while (read < MostRows && firstPass.Next())
        {
            read++;
            Report(read, cancellation);
            if (firstFilter.Keeps())
            {
                survey.Add(firstPass);
            }
        }
    }

    private void Report(long read, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (read % RowsBetweenReports == 0)
        {
            Progress?.Invoke(read);
        }
    }

    // The reader refuses a blank in its own words, which spares clean rows a second look at each cell.
    private void UseOrAdvise(Action use)
    {
        survey.Watch(table);
        try
        {
            use();
        }
        catch (InputException refusal) when (survey.MayExplainRefusal(table))
        {
            throw new InputException(refusal.Message + BlankAdvice, refusal);
        }
    }

    /// <summary>Null if the current row is to be used.</summary>
    private BlankRow? SetAside()
    {
        var column = survey.BlankIn(table) is { } index ? table.Header[index] : null;
        if (survey.IsStray(table))
        {
            return new BlankRow(table.Line, column, Omission.Stray);
        }

        if (survey.IsUnitLost(table))
        {
            return new BlankRow(table.Line, column, Omission.Unit);
        }

        return column is null ? null : new BlankRow(table.Line, column, Omission.Row);
    }
}
