using System.Runtime.InteropServices;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>Gathers a table's rows in any order and groups them by buyer.</summary>
internal sealed class OfferCollector(TableReader table, OfferRowParser parser, OfferLayout layout, RowLedger ledger)
{
    private readonly ChunkedList<OfferRow> rows = new();

    public int Rows => rows.Count;

    public void Add(OfferRow row) => rows.Add(row);

    /// <summary>Buyers and firms come in the natural order of their names, so the order of the rows changes no result.</summary>
    /// <returns>The offers, and the number under which the parser knows each of their buyers.</returns>
    public (OfferData Data, List<int> Buyers) Build(double step, CancellationToken cancellation)
    {
        var (ids, buyerPlaces) = parser.Buyers.Sorted();
        var (names, firmPlaces) = parser.Firms.Sorted();
        var (order, ends) = ByBuyer(buyerPlaces);
        var rules = new BuyerRules(table, parser, firmPlaces, ledger)
        {
            // Without choices there is no telling, and an external offer is taken because it is recorded.
            KeepsTakenOnly = layout.Recorded == RecordedRequests.TakenOnly && parser.Choices is { HasValues: true },
        };
        var (firms, prices, offers) = (new int[Rows], new double[Rows], 0);
        List<int> buyers = [],
            starts = [0],
            asked = [],
            accepted = [];
        List<double> externalPrices = [],
            ticks = [];
        List<OfferRow> own = [];
        for (var place = 0; place < ids.Length; place++)
        {
            cancellation.ThrowIfCancellationRequested();
            own.Clear();
            for (var k = place == 0 ? 0 : ends[place - 1]; k < ends[place]; k++)
            {
                own.Add(rows[order[k]]);
            }

            rules.Apply(CollectionsMarshal.AsSpan(own));
            if (rules.Initials.Count == 0)
            {
                continue;
            }

            foreach (var row in rules.Initials)
            {
                (firms[offers], prices[offers]) = (firmPlaces[row.Firm], row.Initial);
                offers++;
            }

            buyers.Add(own[0].Buyer);
            starts.Add(offers);
            asked.Add(rules.Asked);
            accepted.Add(rules.Accepted);
            externalPrices.Add(rules.ExternalPrice);
            ticks.Add(step > 0 ? Tick(step, rules.Initials) : 0);
        }

        rules.CheckDirection(layout.Scale);
        Array.Resize(ref firms, offers);
        Array.Resize(ref prices, offers);
        return (
            new OfferData
            {
                BuyerIds = [.. buyers.Select(buyer => parser.Buyers[buyer])],
                FirmNames = KeepPresent(names, firms),
                Starts = [.. starts],
                Firms = firms,
                Prices = prices,
                Asked = [.. asked],
                ExternalPrices = [.. externalPrices],
                Accepted = parser.Choices is { HasValues: true } ? [.. accepted] : null,
                Scale = layout.Scale,
                Ticks = step > 0 ? [.. ticks] : null,
            },
            buyers
        );
    }

    // It was the offer net of commission that was rounded.
    private double Tick(double step, IReadOnlyList<OfferRow> initials) =>
        step / initials.Average(row => row.NetShare * (layout.Scale.InLogs ? layout.Scale.ToOffer(row.Initial) : 1));

    // A counting sort: the rows in buyer order, and where each buyer's end.
    private (int[] Order, int[] Ends) ByBuyer(int[] places)
    {
        var (order, next) = (new int[Rows], new int[places.Length + 1]);
        for (var row = 0; row < Rows; row++)
        {
            next[places[rows[row].Buyer] + 1]++;
        }

        for (var place = 0; place < places.Length; place++)
        {
            next[place + 1] += next[place];
        }

        for (var row = 0; row < Rows; row++)
        {
            order[next[places[rows[row].Buyer]]++] = row;
        }

        return (order, next);
    }

    // A firm all of whose rows were set aside is not in the market. The others are numbered again.
    private static string[] KeepPresent(string[] names, int[] firms)
    {
        int[] present = [.. firms.Distinct().Order()];
        for (var k = 0; present.Length < names.Length && k < firms.Length; k++)
        {
            firms[k] = Array.BinarySearch(present, firms[k]);
        }

        return [.. present.Select(firm => names[firm])];
    }
}
