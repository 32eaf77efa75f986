using System.Runtime.InteropServices;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Reduces one buyer's rows to what the game has: one round, one initial offer from each firm, one request and one
/// choice. No rule depends on the order of the rows, and each row ends in the ledger as used or set aside.
/// The rules are listed in docs/data.md, under "What becomes of each row".
/// </summary>
/// <param name="firmPlaces">For each firm's number, its place in the order of names.</param>
internal sealed class BuyerRules(TableReader table, OfferRowParser parser, int[] firmPlaces, RowLedger ledger)
{
    private readonly List<OfferRow> initials = [];

    // Each external offer, with the position of its firm among the initial offers.
    private readonly List<(OfferRow Row, int Position)> externals = [];

    /// <summary>The last buyer's initial offers, in firm order; none if he was set aside.</summary>
    public ReadOnlySpan<OfferRow> Initials => CollectionsMarshal.AsSpan(initials);

    /// <summary>The position in <see cref="Initials"/> of the firm that he asked, if any.</summary>
    public int Asked { get; private set; }

    /// <summary>That firm's answer; NaN if he asked none.</summary>
    public double ExternalPrice { get; private set; }

    /// <summary>The row of that answer, if he asked.</summary>
    public OfferRow Request { get; private set; }

    /// <summary>The position in <see cref="Initials"/> of the firm that he chose, if any.</summary>
    public int Accepted { get; private set; }

    /// <summary>Whether an external offer counts only if it is marked as accepted.</summary>
    public bool KeepsTakenOnly { get; init; }

    /// <summary>The lines of wild offers, whose buyers are set aside.</summary>
    public required HashSet<uint> WildLines { get; init; }

    /// <summary>How the external offers of all buyers so far compare with the initial ones.</summary>
    public DirectionCheck Direction { get; } = new();

    /// <summary>
    /// Takes one buyer's rows, and sorts them in place. It has four steps:
    /// <list type="number">
    /// <item>Choose the round: that of the accepted offer, or else the last.</item>
    /// <item>Gather each firm's one initial offer in that round, and the external offers.</item>
    /// <item>Find the chosen firm among them, and set the buyer aside if it is not there or an offer is wild.</item>
    /// <item>Choose the one external offer that counts as his request.</item>
    /// </list>
    /// </summary>
    public void Apply(Span<OfferRow> rows)
    {
        Asked = OfferData.None;
        ExternalPrice = double.NaN;
        Accepted = OfferData.None;

        var acceptedRow = AcceptedRow(rows);
        initials.Clear();
        externals.Clear();
        if (AreRegular(rows))
        {
            GatherAll(rows);
        }
        else
        {
            var round = acceptedRow?.Round ?? LastRound(rows);
            if (!IsInFirmOrder(rows))
            {
                rows.Sort(ByFirmAndPreference);
            }

            Gather(rows, round);
        }

        if (acceptedRow is { } choice)
        {
            Accepted = PositionOf(choice.Firm);
            if (Accepted == OfferData.None)
            {
                // If he were kept, he would seem to have bought nothing.
                SetBuyerAside(Irregularity.AcceptedOfferUnusable);
                return;
            }
        }

        if (WildLines.Count > 0 && HasWildOffer())
        {
            // Without that one offer, he would seem to have faced fewer firms than he did.
            SetBuyerAside(Irregularity.BuyerHasWildOffer);
            return;
        }

        foreach (ref readonly var row in Initials)
        {
            Use(row);
        }

        if (externals.Count > 0)
        {
            ChooseRequest();
        }
    }

    /// <summary>The first row marked as accepted. Others may be marked only for the same firm and round.</summary>
    private OfferRow? AcceptedRow(ReadOnlySpan<OfferRow> rows)
    {
        OfferRow? found = null;
        foreach (ref readonly var row in rows)
        {
            if (!row.Accepted)
            {
                continue;
            }

            if (found is not { } first)
            {
                found = row;
            }
            else if (first.Firm != row.Firm || first.Round != row.Round)
            {
                throw TwoAccepted(first, row);
            }
        }

        return found;
    }

    private InputException TwoAccepted(OfferRow first, OfferRow second) =>
        table.Error(
            second.Line,
            $"buyer {parser.Buyers[second.Buyer]} accepted an offer from {parser.Firms[second.Firm]} here, "
                + $"and another from {parser.Firms[first.Firm]} on line {first.Line}.\n"
                + "A buyer accepts at most one: mark the other 0, or keep one product with \"where\" under \"data\"."
        );

    private int LastRound(ReadOnlySpan<OfferRow> rows)
    {
        var last = rows[0].Round;
        foreach (ref readonly var row in rows)
        {
            if (parser.IsLaterRound(row.Round, last))
            {
                last = row.Round;
            }
        }

        return last;
    }

    // Most buyers come with one round, and one initial offer from each firm in order. No row is then left out.
    private bool AreRegular(ReadOnlySpan<OfferRow> rows)
    {
        foreach (ref readonly var row in rows)
        {
            if (!row.HasInitial || row.Round != rows[0].Round)
            {
                return false;
            }
        }

        return IsInFirmOrder(rows);
    }

    // Checking this is much quicker than sorting.
    private bool IsInFirmOrder(ReadOnlySpan<OfferRow> rows)
    {
        for (var k = 1; k < rows.Length; k++)
        {
            if (firmPlaces[rows[k - 1].Firm] >= firmPlaces[rows[k].Firm])
            {
                return false;
            }
        }

        return true;
    }

    private int PositionOf(int firm)
    {
        for (var position = 0; position < Initials.Length; position++)
        {
            if (Initials[position].Firm == firm)
            {
                return position;
            }
        }

        return OfferData.None;
    }

    private int ByFirmAndPreference(OfferRow a, OfferRow b) =>
        a.Firm != b.Firm ? firmPlaces[a.Firm] - firmPlaces[b.Firm] : Preference(a).CompareTo(Preference(b));

    // Among one firm's rows, those with an initial offer come first, since false sorts before true. Within each kind
    // the accepted row leads, and then the best. The last two entries only break ties.
    private static (bool, bool, double, bool, double, float, uint) Preference(in OfferRow row) =>
        (!row.HasInitial, !row.Accepted, row.Initial, !row.HasExternal, row.External, row.NetShare, row.Line);

    private void GatherAll(ReadOnlySpan<OfferRow> rows)
    {
        initials.AddRange(rows);
        for (var position = 0; position < rows.Length; position++)
        {
            if (rows[position].HasExternal)
            {
                externals.Add((rows[position], position));
            }
        }
    }

    /// <summary>Fills the lists of initial and external offers from the sorted rows.</summary>
    private void Gather(ReadOnlySpan<OfferRow> rows, int round)
    {
        // Copies are neighbours, except that an accepted copy is the leader of the firm's rows of its kind.
        OfferRow? previous = null;
        OfferRow? leader = null;
        foreach (ref readonly var row in rows)
        {
            if (row.Round != round)
            {
                Note(row, Irregularity.OtherRound, setAside: true);
                continue;
            }

            if (!row.HasInitial && !row.HasExternal)
            {
                Note(row, row.Flaw!.Value, setAside: true);
                continue;
            }

            var isCopy = HasSameOffers(row, previous) || HasSameOffers(row, leader);
            previous = row;
            if (!IsSameFirmAndKind(row, leader))
            {
                leader = row;
            }

            if (isCopy)
            {
                Note(row, Irregularity.Duplicate, setAside: true);
            }
            else
            {
                GatherOffers(row);
            }
        }
    }

    private void GatherOffers(in OfferRow row)
    {
        // The rows are sorted, so if this firm has an initial offer already, it is the last one gathered.
        var firmHasInitial = initials.Count > 0 && Initials[^1].Firm == row.Firm;
        if (row.HasInitial && firmHasInitial)
        {
            Note(row, Irregularity.ConflictingDuplicate, setAside: true);
            return;
        }

        if (!row.HasInitial && !firmHasInitial)
        {
            Note(row, Irregularity.ExternalWithoutInitial, setAside: true);
            return;
        }

        if (row.HasInitial)
        {
            initials.Add(row);
        }

        if (row.HasExternal)
        {
            externals.Add((row, initials.Count - 1));
        }
    }

    // Equals, unlike ==, takes two absent offers (NaN) as the same.
    private static bool HasSameOffers(in OfferRow row, in OfferRow? other) =>
        other is { } that
        && that.Firm == row.Firm
        && that.Initial.Equals(row.Initial)
        && that.External.Equals(row.External);

    private static bool IsSameFirmAndKind(in OfferRow row, in OfferRow? other) =>
        other is { } that && that.Firm == row.Firm && that.HasInitial == row.HasInitial;

    // A row with both offers is among the initial ones.
    private IEnumerable<OfferRow> GatheredRows() =>
        initials.Concat(externals.Select(offer => offer.Row).Where(row => !row.HasInitial));

    private bool HasWildOffer()
    {
        foreach (ref readonly var row in Initials)
        {
            if (WildLines.Contains(row.Line))
            {
                return true;
            }
        }

        foreach (var (row, _) in externals)
        {
            if (WildLines.Contains(row.Line))
            {
                return true;
            }
        }

        return false;
    }

    private void SetBuyerAside(Irregularity reason)
    {
        foreach (var row in GatheredRows())
        {
            Note(row, WildLines.Contains(row.Line) ? Irregularity.WildOffer : reason, setAside: true);
        }

        initials.Clear();
    }

    private void ChooseRequest()
    {
        // The request is the accepted external offer, or else the best, or else that of the first firm.
        var (request, _) = externals is [var only]
            ? only
            : externals.MinBy(offer => (!offer.Row.Accepted, offer.Row.External));
        var chosenFirmAnswered = false;
        foreach (var (row, position) in externals)
        {
            chosenFirmAnswered |= position == Accepted;
            Direction.Add(row, initials[position].Initial);

            // In the plain layout a row whose external offer is left out still gives its initial one.
            var hasOnlyExternal = !row.HasInitial;
            if (KeepsTakenOnly && !row.Accepted)
            {
                Note(row, Irregularity.ExternalNotTaken, setAside: hasOnlyExternal);
            }
            else if (row != request)
            {
                Note(row, Irregularity.OtherExternalOffer, setAside: hasOnlyExternal);
            }
            else
            {
                UseAsRequest(row, position);
            }
        }

        if (!request.Accepted && chosenFirmAnswered)
        {
            ledger.AcceptedInitialDespiteExternal++;
        }
    }

    private void UseAsRequest(in OfferRow row, int position)
    {
        // The buyer can still take the initial offer, so a worse answer is a request that brought nothing.
        var initial = initials[position].Initial;
        Asked = position;
        Request = row;
        ExternalPrice = Math.Min(initial, row.External);

        // A row with both offers was counted with the initial ones.
        if (!row.HasInitial)
        {
            Use(row);
        }

        if (row.External > initial)
        {
            Note(row, Irregularity.WorseExternalOffer, setAside: false);
        }
    }

    private void Use(in OfferRow row)
    {
        ledger.Used++;
        if (row.Flaw is { } flaw)
        {
            Note(row, flaw, setAside: false);
        }
    }

    private void Note(in OfferRow row, Irregularity reason, bool setAside) =>
        ledger.Add(new IrregularRow(row.Line, parser.Buyers[row.Buyer], parser.Firms[row.Firm], reason, setAside));
}
