using System.Globalization;
using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>Turns the table's current row into an <see cref="OfferRow"/>, and keeps the names that its numbers stand for.</summary>
internal sealed class OfferRowParser
{
    private static readonly string[] DateFormats = ["yyyy-MM-dd", "yyyy-MM-dd HH:mm:ss", "yyyy-MM-ddTHH:mm:ss"];

    private readonly TableReader table;
    private readonly PriceScale scale;
    private readonly int buyer,
        firm,
        offer,
        external,
        round,
        commission;
    private readonly YesNoColumn? isExternal;
    private readonly Dictionary<decimal, int> roundNumbers = [];
    private readonly List<decimal> rounds = [];

    public OfferRowParser(TableReader table, OfferLayout layout)
    {
        (this.table, scale) = (table, layout.Scale);
        var columns = layout.Columns;
        const string Hint =
            "\nFor a file with other names or another layout, `counteroffer init FILE` writes a pipeline that reads it.";
        (buyer, firm, offer) = (
            table.Column(columns.Buyer, Hint),
            table.Column(columns.Firm, Hint),
            table.Column(columns.Offer, Hint)
        );
        external = Optional(columns.IsExternal is null ? columns.ExternalOffer : null);
        isExternal = columns.IsExternal is null
            ? null
            : new YesNoColumn(table, table.Column(columns.IsExternal), "external offers");
        (round, commission) = (Optional(columns.Round), Optional(columns.CommissionPercent));
        Choices = YesNoColumn.Choices(table, columns.Accepted);

        int Optional(string? name) => name is null ? -1 : table.Column(name);
    }

    public NameIndex Buyers { get; } = new();

    public NameIndex Firms { get; } = new();

    public YesNoColumn? Choices { get; }

    public RoundingDetector Rounding { get; } = new();

    public double LargestCommission { get; private set; }

    public bool IsLater(int first, int second) => first != second && rounds[first] > rounds[second];

    public OfferRow Read()
    {
        var (buyerNumber, firmNumber) = (Buyers.NumberOf(Id(buyer)), Firms.NumberOf(Id(firm)));
        var (first, second) = (Offer(offer), external < 0 ? double.NaN : Offer(external));
        if (isExternal?.Read() ?? false)
        {
            (first, second) = (second, first);
        }

        var blank = commission >= 0 && table.IsMissing(commission);
        var netShare = commission < 0 || blank ? 1 : 1 - (Commission() / 100);
        LargestCommission = Math.Max(LargestCommission, 100 * (1 - netShare));
        Irregularity? flaw = blank ? Irregularity.BlankCommission : null;
        if (double.IsNaN(first) && double.IsNaN(second))
        {
            flaw = Irregularity.MissingOffer;
        }
        else if (scale.InLogs && (first <= 0 || second <= 0))
        {
            (flaw, first, second) = (Irregularity.OfferNotPositive, double.NaN, double.NaN);
        }

        return new OfferRow(
            scale.ToPrice(first / netShare),
            scale.ToPrice(second / netShare),
            checked((uint)table.Line),
            buyerNumber,
            firmNumber,
            Round(),
            (float)netShare,
            Choices?.Read() ?? false,
            flaw
        );
    }

    private ReadOnlySpan<char> Id(int column) =>
        table.Id(column) is { IsEmpty: false } id
            ? id
            : throw table.Error($"{table.Header[column]} is empty.\nFill it in on every row.");

    private double Offer(int column)
    {
        var value = table.IsMissing(column) ? double.NaN : table.Amount(column);
        Rounding.Add(value);
        return value;
    }

    private double Commission() =>
        table.Amount(commission) is var percent && percent is >= 0 and < 100
            ? percent
            : throw table.Error(
                Invariant(
                    $"{table.Header[commission]} is {percent}.\nA commission is a percentage, at least 0 and below 100."
                )
            );

    private int Round()
    {
        if (round < 0)
        {
            return 0;
        }

        // Other dates are refused: read as text, or with day and month swapped, they would pick the wrong round as the last.
        var value = CellValues.Number(table, round)
            ?? (
                DateTime.TryParseExact(
                    table.Text(round),
                    DateFormats,
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.None,
                    out var date
                )
                    ? date.Ticks
                    : throw table.Error(
                        $"{table.Header[round]} is {Quoted.Text(table.Text(round))}.\nA round must be a number, or a date such as 2019-03-31."
                    )
            );
        if (roundNumbers.TryAdd(value, rounds.Count))
        {
            rounds.Add(value);
        }

        return roundNumbers[value];
    }
}
