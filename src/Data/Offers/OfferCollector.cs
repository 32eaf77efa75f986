using System.Runtime.InteropServices;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>Gathers a table's rows in any order and groups them by buyer.</summary>
internal sealed class OfferCollector(TableReader table, OfferRowParser parser, OfferLayout layout, RowLedger ledger)
{
    private readonly ChunkedList<OfferRow> rows = new();

    // Sorting the buyers is most of the work, so it is kept in case the data are built again without wild offers.
    private (int[] Order, int[] Ends)? byBuyer;

    public int Rows => rows.Count;

    public void Add(OfferRow row) => rows.Add(row);

    /// <summary>
    /// Applies the rules to each buyer's rows. Buyers and firms come in the natural order of their names, so the order
    /// of the rows changes no result.
    /// </summary>
    /// <param name="step">The step to which the recorded offers are rounded; 0 for none.</param>
    /// <param name="wildLines">The lines of wild offers, whose buyers are set aside.</param>
    public (OfferData Data, OfferSources Sources) Build(
        double step,
        HashSet<uint> wildLines,
        CancellationToken cancellation
    )
    {
        var (firmNames, firmPlaces) = parser.Firms.Sorted();
        var hasChoices = parser.Choices is { HasValues: true };
        var isRounded = step > 0;
        var rules = new BuyerRules(table, parser, firmPlaces, ledger)
        {
            // Without choices there is no telling, and an external offer counts as taken because it is recorded.
            KeepsTakenOnly = layout.Recorded == RecordedRequests.TakenOnly && hasChoices,
            WildLines = wildLines,
        };

        // These have an entry for each initial offer, of which a row has one at most.
        var firms = new int[Rows];
        var prices = new double[Rows];
        var lines = new uint[Rows];
        var offers = 0;

        // These have an entry for each buyer who is kept.
        List<(int Buyer, int Round)> buyers = [];
        List<int> starts = [0];
        List<int> asked = [];
        List<int> accepted = [];
        List<double> externalPrices = [];
        List<double> ticks = [];

        // This has an entry for each of them who asked.
        List<RecordedAnswer> answers = [];

        foreach (var ownRows in RowsOfEachBuyer())
        {
            cancellation.ThrowIfCancellationRequested();
            rules.Apply(CollectionsMarshal.AsSpan(ownRows));
            if (rules.Initials.Count == 0)
            {
                continue;
            }

            foreach (var row in rules.Initials)
            {
                firms[offers] = firmPlaces[row.Firm];
                prices[offers] = row.Initial;
                lines[offers] = row.Line;
                offers++;
            }

            if (rules.Asked != OfferData.None)
            {
                answers.Add(new RecordedAnswer(buyers.Count, rules.Request.Line, rules.Request.External));
            }

            buyers.Add((ownRows[0].Buyer, rules.Initials[0].Round));
            starts.Add(offers);
            asked.Add(rules.Asked);
            accepted.Add(rules.Accepted);
            externalPrices.Add(rules.ExternalPrice);
            if (isRounded)
            {
                ticks.Add(Tick(step, rules.Initials));
            }
        }

        rules.Direction.RejectIfReversed(table, parser.Buyers, layout.Scale);
        Array.Resize(ref firms, offers);
        Array.Resize(ref prices, offers);
        var presentNames = DropAbsentFirms(firmNames, firms);
        var data = new OfferData
        {
            BuyerIds = [.. buyers.Select(kept => parser.Buyers[kept.Buyer])],
            FirmNames = presentNames,
            Starts = [.. starts],
            Firms = firms,
            Prices = prices,
            Asked = [.. asked],
            ExternalPrices = [.. externalPrices],
            Accepted = hasChoices ? [.. accepted] : null,
            Scale = layout.Scale,
            Ticks = isRounded ? [.. ticks] : null,
        };
        return (data, new OfferSources(buyers, lines, answers));
    }

    /// <summary>The rounding step in units of one buyer's prices.</summary>
    private double Tick(double step, IReadOnlyList<OfferRow> initials) =>
        step / initials.Average(RecordedUnitsPerPrice);

    // It was the offer net of commission that was rounded. In logs, a unit of price is also worth the whole offer.
    private double RecordedUnitsPerPrice(OfferRow row)
    {
        var offerPerPrice = layout.Scale.InLogs ? layout.Scale.ToOffer(row.Initial) : 1;
        return row.NetShare * offerPerPrice;
    }

    /// <summary>Gives one list again and again, filled each time with the next buyer's rows.</summary>
    private IEnumerable<List<OfferRow>> RowsOfEachBuyer()
    {
        byBuyer ??= SortByBuyer();
        var (order, ends) = byBuyer.Value;
        List<OfferRow> ownRows = [];
        var start = 0;
        for (var place = 0; place < ends.Length - 1; place++)
        {
            ownRows.Clear();
            for (var k = start; k < ends[place]; k++)
            {
                ownRows.Add(rows[order[k]]);
            }

            yield return ownRows;
            start = ends[place];
        }
    }

    /// <summary>A counting sort. It gives the rows' indices in buyer order, and where each buyer's rows end.</summary>
    private (int[] Order, int[] Ends) SortByBuyer()
    {
        var (_, buyerPlaces) = parser.Buyers.Sorted();

        // Each buyer's count of rows goes in the entry after his own, so that running sums give where he starts.
        var nextSlot = new int[buyerPlaces.Length + 1];
        for (var row = 0; row < Rows; row++)
        {
            var place = buyerPlaces[rows[row].Buyer];
            nextSlot[place + 1]++;
        }

        for (var place = 0; place < buyerPlaces.Length; place++)
        {
            nextSlot[place + 1] += nextSlot[place];
        }

        // Filling a buyer's slots moves his entry from his start to his end.
        var order = new int[Rows];
        for (var row = 0; row < Rows; row++)
        {
            var place = buyerPlaces[rows[row].Buyer];
            order[nextSlot[place]] = row;
            nextSlot[place]++;
        }

        return (order, Ends: nextSlot);
    }

    /// <summary>
    /// A firm all of whose rows were set aside is not in the market. This returns the names of the others, and numbers
    /// them again in <paramref name="firms"/>.
    /// </summary>
    private static string[] DropAbsentFirms(string[] names, int[] firms)
    {
        int[] present = [.. firms.Distinct().Order()];
        if (present.Length < names.Length)
        {
            for (var offer = 0; offer < firms.Length; offer++)
            {
                firms[offer] = Array.BinarySearch(present, firms[offer]);
            }
        }

        return [.. present.Select(firm => names[firm])];
    }
}
