using System.Runtime.CompilerServices;
using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Turns the table's current row into an <see cref="OfferRow"/>, and keeps the names that its numbers stand for.
/// </summary>
/// <remarks>
/// What runs for every row is optimised from its first call. The runtime would otherwise wait for the solver, which is
/// compiled meanwhile, and a million rows would be read by slow code.
/// </remarks>
internal sealed class OfferRowParser
{
    private const string InitHint =
        "\nFor a file with other names or another layout, `counteroffer init FILE` writes a pipeline that reads it.";

    private readonly TableReader table;
    private readonly PriceScale scale;
    private readonly int buyerColumn;
    private readonly int firmColumn;
    private readonly int offerColumn;
    private readonly CellMemo buyerNumbers;
    private readonly CellMemo firmNumbers;

    // A layout has one of these two: a column of external offers, or a column that marks the rows which hold them.
    private readonly int? externalOfferColumn;
    private readonly YesNoColumn? isExternal;

    private readonly RoundColumn? rounds;
    private readonly int? commissionColumn;

    public OfferRowParser(TableReader table, OfferLayout layout)
    {
        this.table = table;
        scale = layout.Scale;
        var columns = layout.Columns;
        buyerColumn = table.Column(columns.Buyer, InitHint);
        firmColumn = table.Column(columns.Firm, InitHint);
        offerColumn = table.Column(columns.Offer, InitHint);
        buyerNumbers = new CellMemo(table, buyerColumn, () => Buyers.NumberOf(table.Id(buyerColumn)));
        firmNumbers = new CellMemo(table, firmColumn, () => Firms.NumberOf(table.Id(firmColumn)));
        if (columns.IsExternal is null)
        {
            externalOfferColumn = table.Column(columns.ExternalOffer);
        }
        else
        {
            isExternal = new YesNoColumn(table, table.Column(columns.IsExternal), "external offers");
        }

        if (columns.Round is not null)
        {
            rounds = new RoundColumn(table, table.Column(columns.Round));
        }

        if (columns.CommissionPercent is not null)
        {
            commissionColumn = table.Column(columns.CommissionPercent);
        }

        Choices = YesNoColumn.Choices(table, columns.Accepted);
        Needed = [.. NeededColumns(columns)];
    }

    public UnitKey BuyerKey => new(buyerColumn);

    /// <summary>
    /// The other columns without which a buyer cannot be used. A blank offer or commission has a meaning of its own.
    /// </summary>
    public IReadOnlyList<NeededColumn> Needed { get; }

    public NameIndex Buyers { get; } = new();

    public NameIndex Firms { get; } = new();

    /// <summary>Null if the file does not record choices.</summary>
    public YesNoColumn? Choices { get; }

    public RoundingDetector Rounding { get; } = new();

    /// <summary>In percent.</summary>
    public double LargestCommission { get; private set; }

    public bool IsLaterRound(int round, int other) => rounds is not null && rounds.IsLater(round, other);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public OfferRow Read()
    {
        var buyer = buyerNumbers.Read();
        var firm = firmNumbers.Read();
        var (initial, external) = ReadOffers();
        var (netShare, flaw) = commissionColumn is { } column ? ReadNetShare(column) : (1, null);

        if (double.IsNaN(initial) && double.IsNaN(external))
        {
            flaw = Irregularity.MissingOffer;
        }
        else if (scale.InLogs && (initial <= 0 || external <= 0))
        {
            flaw = Irregularity.OfferNotPositive;
            initial = double.NaN;
            external = double.NaN;
        }

        // docs/data.md (1): the offer before commission is the recorded one over 1 − commission/100.
        return new OfferRow(
            Initial: scale.ToPrice(initial / netShare),
            External: scale.ToPrice(external / netShare),
            Line: checked((uint)table.Line),
            Buyer: buyer,
            Firm: firm,
            Round: rounds?.Read() ?? 0,
            NetShare: (float)netShare,
            Accepted: Choices?.Read() ?? false,
            Flaw: flaw
        );
    }

    /// <summary>Takes in what another parser learnt from the rows that follow; null if the two do not agree.</summary>
    public Renumbering? TryAppend(OfferRowParser later, long linesBefore)
    {
        var flagsAgree =
            (Choices?.TryAppend(later.Choices!, linesBefore) ?? true)
            && (isExternal?.TryAppend(later.isExternal!, linesBefore) ?? true);
        var roundNumbers = rounds is null ? [0] : rounds.TryAppend(later.rounds!, linesBefore);
        if (!flagsAgree || roundNumbers is null)
        {
            return null;
        }

        Rounding.Append(later.Rounding);
        LargestCommission = Math.Max(LargestCommission, later.LargestCommission);
        return new Renumbering(Buyers.Append(later.Buyers), Firms.Append(later.Firms), roundNumbers, linesBefore);
    }

    private IEnumerable<NeededColumn> NeededColumns(OfferColumns columns)
    {
        yield return new NeededColumn(firmColumn);
        if (columns.Round is { } round)
        {
            yield return new NeededColumn(table.Column(round));
        }

        if (columns.IsExternal is { } flag)
        {
            yield return new NeededColumn(table.Column(flag)) { IsYesNo = true };
        }

        if (Choices is not null)
        {
            var accepted = table.Column(columns.Accepted ?? OfferColumns.DefaultAccepted);
            yield return new NeededColumn(accepted) { IsYesNo = true };
        }
    }

    /// <summary>The row's offers as they are recorded, with NaN for one that it lacks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Initial, double External) ReadOffers()
    {
        var offer = ReadOffer(offerColumn);
        if (externalOfferColumn is { } column)
        {
            return (offer, ReadOffer(column));
        }

        return isExternal!.Read() ? (double.NaN, offer) : (offer, double.NaN);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ReadOffer(int column)
    {
        var offer = table.AmountOrBlank(column);
        Rounding.Add(offer);
        return offer;
    }

    /// <summary>The share of an offer that is left after commission. A blank commission is taken as 0.</summary>
    private (double NetShare, Irregularity? Flaw) ReadNetShare(int column)
    {
        var percent = table.AmountOrBlank(column);
        if (double.IsNaN(percent))
        {
            return (1, Irregularity.BlankCommission);
        }

        if (percent is not (>= 0 and < 100))
        {
            throw table.Error(
                Invariant($"{table.Header[column]} is {percent}.\n")
                    + "A commission is a percentage, at least 0 and below 100."
            );
        }

        var netShare = 1 - (percent / 100);
        LargestCommission = Math.Max(LargestCommission, 100 * (1 - netShare));
        return (netShare, null);
    }
}
