using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>Gathers a table's offers in any order, checks them against the rules of the game, and groups them by buyer.</summary>
internal sealed class OfferCollector(TableReader table)
{
    private const int None = OfferData.None;

    private readonly NameIndex buyerIds = new();
    private readonly NameIndex firmNames = new();

    // For each row. Lines are kept as distances from the row's index, which fit in half the space.
    private readonly ChunkedList<int> buyers = new();
    private readonly ChunkedList<int> firms = new();
    private readonly ChunkedList<double> prices = new();
    private readonly ChunkedList<int> lineOffsets = new();

    private readonly ChunkedList<BuyerRecord> perBuyer = new();

    public int Rows => buyers.Count;

    public int Buyer(ReadOnlySpan<char> id)
    {
        var buyer = buyerIds.NumberOf(id);
        if (buyer == perBuyer.Count)
        {
            perBuyer.Add(new BuyerRecord(Offers: 0, AskedRow: None, AcceptedRow: None, ExternalPrice: double.NaN));
        }

        return buyer;
    }

    public int Firm(ReadOnlySpan<char> name) => firmNames.NumberOf(name);

    /// <summary>Adds the table's current row. <paramref name="external"/> is null if the firm was not asked.</summary>
    public void Add(int buyer, int firm, double initial, double? external, bool accepted)
    {
        var row = Rows;
        buyers.Add(buyer);
        firms.Add(firm);
        prices.Add(initial);
        lineOffsets.Add(checked((int)(table.Line - row)));

        ref var record = ref perBuyer[buyer];
        record.Offers++;
        if (external > initial)
        {
            throw table.Error(
                Invariant($"buyer {buyerIds[buyer]}'s external offer ({external}) is above the initial one ({initial}).\n")
                + "Offers must be prices, so that lower is better. Where a firm refused, repeat its initial offer.");
        }

        if (external is { } price)
        {
            RejectSecond(record.AskedRow, row, "has an external offer", "A buyer asks one firm: leave the other external offer empty.");
            (record.AskedRow, record.ExternalPrice) = (row, price);
        }

        if (accepted)
        {
            RejectSecond(record.AcceptedRow, row, "accepted an offer", "A buyer accepts at most one: mark the other 0.");
            record.AcceptedRow = row;
        }
    }

    /// <summary>Buyers and firms come in the natural order of their names, so the order of the rows changes no result.</summary>
    public OfferData Build(bool hasChoices)
    {
        var (ids, buyerPlaces) = buyerIds.Sorted();
        var (names, firmPlaces) = firmNames.Sorted();
        var starts = new int[ids.Length + 1];
        for (var buyer = 0; buyer < ids.Length; buyer++)
        {
            starts[buyerPlaces[buyer] + 1] = perBuyer[buyer].Offers;
        }

        for (var place = 0; place < ids.Length; place++)
        {
            starts[place + 1] += starts[place];
        }

        // A counting sort by buyer; rows[k] is the row that becomes entry k.
        var next = starts[..^1];
        var rows = new int[Rows];
        var sortedFirms = new int[Rows];
        for (var row = 0; row < Rows; row++)
        {
            var entry = next[buyerPlaces[buyers[row]]]++;
            (rows[entry], sortedFirms[entry]) = (row, firmPlaces[firms[row]]);
        }

        var data = new OfferData
        {
            BuyerIds = ids,
            FirmNames = names,
            Starts = starts,
            Firms = sortedFirms,
            Prices = new double[Rows],
            Asked = new int[ids.Length],
            ExternalPrices = new double[ids.Length],
            Accepted = hasChoices ? new int[ids.Length] : null,
        };
        for (var place = 0; place < ids.Length; place++)
        {
            Fill(data, place, rows.AsSpan(starts[place]..starts[place + 1]));
        }

        return data;
    }

    private void Fill(OfferData data, int place, Span<int> rows)
    {
        var start = data.Starts[place];
        var ownFirms = data.Firms.AsSpan(start, rows.Length);
        ownFirms.Sort(rows);
        for (var k = 0; k < rows.Length; k++)
        {
            if (k > 0 && ownFirms[k] == ownFirms[k - 1])
            {
                throw Duplicate(Math.Min(rows[k - 1], rows[k]), Math.Max(rows[k - 1], rows[k]));
            }

            data.Prices[start + k] = prices[rows[k]];
        }

        // No row has the index None, so the search then gives -1, which is None.
        var record = perBuyer[buyers[rows[0]]];
        data.Asked[place] = rows.IndexOf(record.AskedRow);
        data.ExternalPrices[place] = record.ExternalPrice;
        data.Accepted?[place] = rows.IndexOf(record.AcceptedRow);
    }

    private void RejectSecond(int first, int row, string what, string remedy)
    {
        if (first != None)
        {
            throw firms[first] == firms[row] ? Duplicate(first, row) : table.Error(
                $"buyer {buyerIds[buyers[row]]} {what} from {firmNames[firms[row]]} here, "
                + $"and another from {firmNames[firms[first]]} on line {LineOf(first)}.\n{remedy}");
        }
    }

    private InputException Duplicate(int first, int row) => table.Error(
        LineOf(row),
        $"buyer {buyerIds[buyers[row]]} has a second row for firm {firmNames[firms[row]]}; the first is on line {LineOf(first)}.\n"
        + "Keep one row for each buyer and firm, with the initial and the external offer side by side.");

    private long LineOf(int row) => (long)row + lineOffsets[row];

    private record struct BuyerRecord(int Offers, int AskedRow, int AcceptedRow, double ExternalPrice);
}
