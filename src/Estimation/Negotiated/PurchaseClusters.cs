using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// Clusters of purchases. Of a project that used the outside good only the market is known. Where a market lies within
/// one cluster, such projects join it. Where it is split, as between buyers, whether a project buys is taken as
/// independent of whether the others do.
/// </summary>
internal sealed class PurchaseClusters
{
    private readonly Transactions data;

    // For each market: its purchases, and whether they lie in several clusters.
    private readonly int[][] purchasesOf;
    private readonly bool[] isSplit;

    public PurchaseClusters(Transactions data, int[] labels)
    {
        this.data = data;
        var byMarket = Dense.Indices(labels.Length).ToLookup(MarketOf);
        purchasesOf = [.. data.OutsideCounts.Select((_, market) => byMarket[market].ToArray())];
        isSplit = Array.ConvertAll(purchasesOf, purchases => purchases.DistinctBy(i => labels[i]).Count() > 1);
        Groups = new ScoreClusters(labels, observations: _ => 1);
    }

    public ScoreClusters Groups { get; }

    /// <summary>The covariance of the sum of all projects' rows: docs/negotiated-prices.md (11a).</summary>
    /// <param name="purchaseRows">One for each purchase.</param>
    /// <param name="outsideRows">For each market, that of a project which used the outside good.</param>
    public double[,] Covariance(double[][] purchaseRows, double[][] outsideRows)
    {
        // A purchase's row has mean zero only together with its share of the market's other projects.
        double[][] centred =
        [
            .. purchaseRows.Select((row, i) => row.Plus(outsideRows[MarketOf(i)], times: OutsideOdds(MarketOf(i)))),
        ];

        // In a split market, the clusters' sums then miss the chance in how many projects bought.
        var ofCounts = new CrossProducts(outsideRows[0].Length);
        foreach (var market in Dense.Indices(isSplit.Length).Where(market => isSplit[market]))
        {
            ofCounts.Add(outsideRows[market], data.OutsideCounts[market] * (1 + OutsideOdds(market)));
        }

        return Groups.Covariance(centred).Plus(ofCounts.Total());
    }

    /// <summary>A bootstrap sample: how often each purchase is in it, and each market's outside count.</summary>
    public (int[] Counts, int[] OutsideCounts) Draw(SeededRandom random)
    {
        var counts = Groups.Draw(random);
        var outsideCounts = new int[purchasesOf.Length];
        foreach (var (market, purchases) in purchasesOf.Index())
        {
            outsideCounts[market] = isSplit[market]
                ? OutsideAmong(purchases.Sum(i => counts[i]), OutsideOdds(market), random)
                : counts[purchases[0]] * data.OutsideCounts[market];
        }

        return (counts, outsideCounts);
    }

    /// <summary>How many independent projects use the outside good before this many have bought.</summary>
    private static int OutsideAmong(int purchases, double odds, SeededRandom random)
    {
        // The number before each purchase is geometric, which is an exponential draw rounded down.
        var rate = Math.Log(1 + (1 / odds));
        var count = 0;
        for (var purchase = 0; purchase < purchases; purchase++)
        {
            count += (int)(random.NextExponential() / rate);
        }

        return count;
    }

    private int MarketOf(int purchase) => data.Industry.Projects[purchase].Market;

    private double OutsideOdds(int market) => (double)data.OutsideCounts[market] / purchasesOf[market].Length;
}
