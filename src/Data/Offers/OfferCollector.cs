using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>Gathers a table's rows in any order and groups them by buyer.</summary>
internal sealed class OfferCollector(TableReader table, OfferRowParser parser, OfferLayout layout, RowLedger ledger)
{
    private readonly OfferRowStore rows = new();
    private readonly List<OfferRow> ownRows = [];
    private int rowsWithInitial;
    private int rowsWithExternal;

    // Sorting the buyers may be most of the work, so it is kept in case the data are built again without wild offers.
    private int[]? buyersInOrder;

    public int Rows => rows.Count;

    public void Add(in OfferRow row)
    {
        rows.Add(row);
        rowsWithInitial += row.HasInitial ? 1 : 0;
        rowsWithExternal += row.HasExternal ? 1 : 0;
    }

    /// <summary>Takes over the rows that follow. Their collector must not be used again.</summary>
    public void Append(OfferCollector later, Renumbering numbers)
    {
        rows.Append(later.rows, numbers);
        rowsWithInitial += later.rowsWithInitial;
        rowsWithExternal += later.rowsWithExternal;
    }

    /// <summary>
    /// Applies the rules to each buyer's rows. Buyers and firms come in the natural order of their names, so the order
    /// of the rows changes no result.
    /// </summary>
    /// <param name="step">The step to which the recorded offers are rounded; 0 for none.</param>
    /// <param name="far">What was found in an earlier build, if some of its buyers are to be set aside.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (OfferData Data, OfferSources Sources) Build(double step, FarOffers? far, CancellationToken cancellation)
    {
        buyersInOrder ??= parser.Buyers.InOrder();
        var firmsInOrder = parser.Firms.InOrder();
        var firmPlaces = PlacesIn(firmsInOrder);
        var hasChoices = parser.Choices is { HasValues: true };
        var isRounded = step > 0;
        var rules = new BuyerRules(table, parser, firmPlaces, ledger)
        {
            // Without choices there is no telling, and an external offer counts as taken because it is recorded.
            KeepsTakenOnly = layout.Recorded == RecordedRequests.TakenOnly && hasChoices,
            WildLines = far?.LinesToSetAside ?? [],
        };

        // An array that is too long must be copied at the end, so the exact counts are used where they are known.
        var (most, mostOffers) = far?.Left ?? (buyersInOrder.Length, rowsWithInitial);

        // These have an entry for each initial offer, of which a row has one at most.
        var firms = new int[mostOffers];
        var prices = new double[mostOffers];
        var offers = 0;

        // These have an entry for each buyer who is kept.
        List<(int Buyer, int Round)> buyers = new(most);
        var starts = new int[most + 1];
        var asked = new int[most];
        var accepted = new int[most];
        var externalPrices = new double[most];
        List<double> ticks = new(isRounded ? most : 0);

        // This has an entry for each of them who asked.
        List<RecordedAnswer> answers = new(Math.Min(most, rowsWithExternal));

        foreach (var buyer in buyersInOrder)
        {
            cancellation.ThrowIfCancellationRequested();
            Apply(rules, buyer);
            if (rules.Initials.IsEmpty)
            {
                continue;
            }

            foreach (ref readonly var row in rules.Initials)
            {
                firms[offers] = firmPlaces[row.Firm];
                prices[offers] = row.Initial;
                offers++;
            }

            if (rules.Asked != OfferData.None)
            {
                answers.Add(new RecordedAnswer(buyers.Count, rules.Request.Line, rules.Request.External));
            }

            starts[buyers.Count + 1] = offers;
            asked[buyers.Count] = rules.Asked;
            accepted[buyers.Count] = rules.Accepted;
            externalPrices[buyers.Count] = rules.ExternalPrice;
            buyers.Add((buyer, rules.Initials[0].Round));
            if (isRounded)
            {
                ticks.Add(Tick(step, rules.Initials));
            }
        }

        rules.Direction.RejectIfReversed(table, parser.Buyers, layout.Scale);
        firms = First(offers, firms);
        var presentNames = DropAbsentFirms(Array.ConvertAll(firmsInOrder, firm => parser.Firms[firm]), firms);
        var data = new OfferData
        {
            BuyerIds = buyers.ConvertAll(kept => parser.Buyers[kept.Buyer]),
            FirmNames = presentNames,
            Starts = First(buyers.Count + 1, starts),
            Firms = firms,
            Prices = First(offers, prices),
            Asked = First(buyers.Count, asked),
            ExternalPrices = First(buyers.Count, externalPrices),
            Accepted = hasChoices ? First(buyers.Count, accepted) : null,
            Scale = layout.Scale,
            Ticks = isRounded ? [.. ticks] : null,
        };
        return (data, new OfferSources(buyers, LineFinder(buyers, firmPlaces), answers));
    }

    // An array that is full already is not copied.
    private static T[] First<T>(int count, T[] items) => count == items.Length ? items : items[..count];

    private static int[] PlacesIn(int[] order)
    {
        var places = new int[order.Length];
        for (var place = 0; place < order.Length; place++)
        {
            places[order[place]] = place;
        }

        return places;
    }

    private void Apply(BuyerRules rules, int buyer)
    {
        rows.CopyRowsOf(buyer, ownRows);
        rules.Apply(CollectionsMarshal.AsSpan(ownRows));
    }

    // Few offers' lines are ever wanted. So none is stored, and the buyer's rows go through the rules once more.
    private Func<int, int, uint> LineFinder(List<(int Buyer, int Round)> buyers, int[] firmPlaces)
    {
        var rules = new BuyerRules(table, parser, firmPlaces, new RowLedger()) { WildLines = [] };
        int? lastBuyer = null;
        return (buyer, position) =>
        {
            if (buyer != lastBuyer)
            {
                Apply(rules, buyers[buyer].Buyer);
                lastBuyer = buyer;
            }

            return rules.Initials[position].Line;
        };
    }

    /// <summary>The rounding step in units of one buyer's prices.</summary>
    private double Tick(double step, ReadOnlySpan<OfferRow> initials)
    {
        var sum = 0.0;
        foreach (var row in initials)
        {
            sum += RecordedUnitsPerPrice(row);
        }

        return step / (sum / initials.Length);
    }

    // It was the offer net of commission that was rounded. In logs, a unit of price is also worth the whole offer.
    private double RecordedUnitsPerPrice(OfferRow row)
    {
        var offerPerPrice = layout.Scale.InLogs ? layout.Scale.ToOffer(row.Initial) : 1;
        return row.NetShare * offerPerPrice;
    }

    /// <summary>
    /// A firm all of whose rows were set aside is not in the market. This returns the names of the others, and numbers
    /// them again in <paramref name="firms"/>.
    /// </summary>
    private static string[] DropAbsentFirms(string[] names, int[] firms)
    {
        var isPresent = new bool[names.Length];
        foreach (var firm in firms)
        {
            isPresent[firm] = true;
        }

        int[] present = [.. Enumerable.Range(0, names.Length).Where(firm => isPresent[firm])];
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
