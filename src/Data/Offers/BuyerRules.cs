using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Reduces one buyer's rows to what the game has: one round, one initial offer from each firm, one request and one choice.
/// No rule depends on the order of the rows, and each row ends in the ledger as used or set aside.
/// </summary>
internal sealed class BuyerRules(TableReader table, OfferRowParser names, int[] firmPlaces, RowLedger ledger)
{
    private readonly List<OfferRow> initials = [];
    private readonly List<(OfferRow Row, int Position)> externals = [];
    private (OfferRow External, double Initial)? firstWorse;
    private long better,
        worse;

    /// <summary>The last buyer's initial offers, in firm order; none if he was set aside.</summary>
    public IReadOnlyList<OfferRow> Initials => initials;

    public int Asked { get; private set; }

    public double ExternalPrice { get; private set; }

    public int Accepted { get; private set; }

    /// <summary>Whether an external offer counts only if it is marked as accepted.</summary>
    public bool KeepsTakenOnly { get; init; }

    public void Apply(Span<OfferRow> rows)
    {
        var accepted = AcceptedRow(rows);
        var round = accepted?.Round ?? LastRound(rows);
        rows.Sort(Preference);
        Gather(rows, round);
        (Asked, ExternalPrice, Accepted) = (
            OfferData.None,
            double.NaN,
            accepted is { } choice ? initials.FindIndex(row => row.Firm == choice.Firm) : OfferData.None
        );
        if (accepted is not null && Accepted == OfferData.None)
        {
            // Kept, he would seem to have bought nothing.
            foreach (var row in initials.Concat(externals.Select(offer => offer.Row).Where(row => !row.HasInitial)))
            {
                Note(row, Irregularity.AcceptedOfferUnusable);
            }

            initials.Clear();
            return;
        }

        initials.ForEach(Use);
        if (externals.Count > 0)
        {
            ChooseRequest();
        }
    }

    /// <summary>Stops if worse external offers outnumber better ones. Ties say nothing of the direction.</summary>
    public void CheckDirection(PriceScale scale)
    {
        if (worse > better && firstWorse is var (row, initial))
        {
            var (side, wanted, setting) = scale.HigherIsBetter
                ? ("below", "lower", "false")
                : ("above", "higher", "true");
            throw table.Error(
                row.Line,
                Invariant(
                    $"buyer {names.Buyers[row.Buyer]}'s external offer ({scale.ToOffer(row.External):G10}) is {side} the initial one ({scale.ToOffer(initial):G10}).\n"
                )
                    + $"If {wanted} offers are better for the buyer, set \"higherIsBetter\": {setting} under \"data\".\n"
                    + Invariant(
                        $"Of the {worse + better} external offers that differ from the initial one, {worse} are {side} it."
                    )
            );
        }
    }

    private OfferRow? AcceptedRow(ReadOnlySpan<OfferRow> rows)
    {
        OfferRow? found = null;
        foreach (var row in rows)
        {
            if (row.Accepted && (found ??= row) is var first && (first.Firm, first.Round) != (row.Firm, row.Round))
            {
                throw table.Error(
                    row.Line,
                    $"buyer {names.Buyers[row.Buyer]} accepted an offer from {names.Firms[row.Firm]} here, and another from {names.Firms[first.Firm]} on line {first.Line}.\n"
                        + "A buyer accepts at most one: mark the other 0, or keep one product with \"where\" under \"data\"."
                );
            }
        }

        return found;
    }

    private int LastRound(ReadOnlySpan<OfferRow> rows)
    {
        var last = rows[0].Round;
        foreach (var row in rows)
        {
            last = names.IsLater(row.Round, last) ? row.Round : last;
        }

        return last;
    }

    // Firm by firm, initial offers first; within a kind, the accepted one and then the best.
    private int Preference(OfferRow a, OfferRow b) =>
        a.Firm != b.Firm ? firmPlaces[a.Firm] - firmPlaces[b.Firm] : Key(a).CompareTo(Key(b));

    private static (bool, bool, double, bool, double, float, uint) Key(in OfferRow row) =>
        (!row.HasInitial, !row.Accepted, row.Initial, !row.HasExternal, row.External, row.NetShare, row.Line);

    private void Gather(ReadOnlySpan<OfferRow> rows, int round)
    {
        initials.Clear();
        externals.Clear();
        OfferRow? leader = null,
            previous = null;
        foreach (var row in rows)
        {
            if (row.Round != round || !(row.HasInitial || row.HasExternal))
            {
                Note(row, row.Round != round ? Irregularity.OtherRound : row.Flaw!.Value);
                continue;
            }

            // Copies are neighbours, except that an accepted one leads the firm's offers of its kind.
            var isCopy = Same(row, previous) || Same(row, leader);
            (leader, previous) = (
                leader is { } first && (first.Firm, first.HasInitial) == (row.Firm, row.HasInitial) ? leader : row,
                row
            );
            var firmHasInitial = initials.Count > 0 && initials[^1].Firm == row.Firm;
            if (isCopy || row.HasInitial == firmHasInitial)
            {
                Note(
                    row,
                    isCopy ? Irregularity.Duplicate
                        : row.HasInitial ? Irregularity.ConflictingDuplicate
                        : Irregularity.ExternalWithoutInitial
                );
                continue;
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
    }

    private static bool Same(in OfferRow row, OfferRow? other) =>
        other is { } that
        && that.Firm == row.Firm
        && that.Initial.Equals(row.Initial)
        && that.External.Equals(row.External);

    private void ChooseRequest()
    {
        var request = externals.MinBy(offer => (!offer.Row.Accepted, offer.Row.External));
        foreach (var (row, position) in externals)
        {
            var initial = initials[position].Initial;
            better += row.External < initial ? 1 : 0;
            if (row.External > initial)
            {
                worse++;
                firstWorse = firstWorse?.External.Line < row.Line ? firstWorse : (row, initial);
            }

            // In the plain layout a row whose external offer is left out still gives its initial one.
            if (KeepsTakenOnly && !row.Accepted)
            {
                Note(row, Irregularity.ExternalNotTaken, setAside: !row.HasInitial);
                continue;
            }

            if (row != request.Row)
            {
                Note(row, Irregularity.OtherExternalOffer, setAside: !row.HasInitial);
                continue;
            }

            (Asked, ExternalPrice) = (position, Math.Min(initial, row.External));
            if (!row.HasInitial)
            {
                Use(row);
            }

            if (row.External > initial)
            {
                Note(row, Irregularity.WorseExternalOffer, setAside: false);
            }
        }

        ledger.AcceptedInitialDespiteExternal +=
            !request.Row.Accepted && externals.Exists(offer => offer.Position == Accepted) ? 1 : 0;
    }

    private void Use(OfferRow row)
    {
        ledger.Used++;
        if (row.Flaw is { } flaw)
        {
            Note(row, flaw, setAside: false);
        }
    }

    private void Note(in OfferRow row, Irregularity reason, bool setAside = true) =>
        ledger.Add(new IrregularRow(row.Line, names.Buyers[row.Buyer], names.Firms[row.Firm], reason, setAside));
}
