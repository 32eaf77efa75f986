using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>Why a row is not taken just as it stands. docs/data.md gives the rule for each reason.</summary>
internal enum Irregularity : byte
{
    OtherRound,
    OtherExternalOffer,
    Duplicate,
    ConflictingDuplicate,
    ExternalWithoutInitial,
    MissingOffer,
    OfferNotPositive,
    AcceptedOfferUnusable,
    WorseExternalOffer,
    BlankCommission,
    ExternalNotTaken,
    WildOffer,
    BuyerHasWildOffer,
}

/// <param name="SetAside">False if the row is used all the same.</param>
internal readonly record struct IrregularRow(long Line, string Buyer, string Firm, Irregularity Reason, bool SetAside);

/// <summary>Accounts for every row: those read are used, removed by "where", or set aside for one reason.</summary>
internal sealed class RowLedger
{
    private readonly Dictionary<(Irregularity Reason, bool SetAside), (long Rows, long FirstLine)> tallies = [];
    private ChunkedList<IrregularRow> irregular = new();

    public long Read { get; set; }

    /// <summary>Title and empty rows, which are not among those read.</summary>
    public long Skipped { get; set; }

    public long Used { get; set; }

    public long RemovedByWhere { get; set; }

    /// <summary>The rows of buyers with a blank in a needed column. They have a list of their own.</summary>
    public long SetAsideForBlanks { get; set; }

    /// <summary>How many of the rows that "where" removed were accepted offers.</summary>
    public long AcceptedRemovedByWhere { get; set; }

    /// <summary>Buyers who accepted an initial offer although its firm had also made an external one.</summary>
    public int AcceptedInitialDespiteExternal { get; set; }

    public void Add(IrregularRow row)
    {
        irregular.Add(row);
        var kind = (row.Reason, row.SetAside);
        var (rows, firstLine) = tallies.GetValueOrDefault(kind, (Rows: 0, FirstLine: long.MaxValue));
        tallies[kind] = (rows + 1, Math.Min(firstLine, row.Line));
    }

    /// <summary>Forgets what the rules made of each buyer's rows, so that they can be applied again.</summary>
    public void ForgetBuyers()
    {
        irregular = new();
        tallies.Clear();
        Used = 0;
        AcceptedInitialDespiteExternal = 0;
    }

    /// <summary>Both numbers are zero if there is no such row.</summary>
    public (long Rows, long FirstLine) Tally(Irregularity reason, bool setAside) =>
        tallies.GetValueOrDefault((reason, setAside));

    /// <summary>In the file's order.</summary>
    public IEnumerable<IrregularRow> Irregular() =>
        Enumerable.Range(0, irregular.Count).OrderBy(i => irregular[i].Line).Select(i => irregular[i]);
}
