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

    public PurchaseClusters(Transactions data, ScoreClusters groups)
    {
        this.data = data;
        Groups = groups;
        var byMarket = Dense.Indices(data.Chosen.Length).ToLookup(MarketOf);
        purchasesOf = [.. data.OutsideCounts.Select((_, market) => byMarket[market].ToArray())];
        isSplit = Array.ConvertAll(purchasesOf, purchases => purchases.DistinctBy(groups.ClusterOf).Count() > 1);
    }

    public ScoreClusters Groups { get; }

    /// <summary>
    /// What each purchase adds to its cluster's sum in docs/negotiated-prices.md (11a). Its row has mean zero only
    /// together with its share of the market's other projects.
    /// </summary>
    /// <param name="purchaseRows">One for each purchase.</param>
    /// <param name="outsideRows">For each market, that of a project which used the outside good.</param>
    public double[][] Centred(double[][] purchaseRows, double[][] outsideRows)
    {
        double[] Of(double[] row, int i)
        {
            var centred = row.Plus(outsideRows[MarketOf(i)], times: OutsideOdds(MarketOf(i)));
            return Array.ConvertAll(centred, entry => data.WeightOf(i) * entry);
        }

        return [.. purchaseRows.Select(Of)];
    }

    /// <summary>
    /// The rest of (11a): in a split market, the clusters' sums miss the chance in how many projects bought.
    /// </summary>
    public double[,] OfSplitMarkets(double[][] outsideRows)
    {
        var weights = data.MeanWeights();
        var ofCounts = new CrossProducts(outsideRows[0].Length);
        foreach (var market in Dense.Indices(isSplit.Length).Where(market => isSplit[market]))
        {
            var variance = data.OutsideCounts[market] * (1 + OutsideOdds(market));
            ofCounts.Add(outsideRows[market], weights[market] * weights[market] * variance);
        }

        return ofCounts.Total();
    }

    /// <summary>Each market's outside count, in a bootstrap sample that has each purchase so often.</summary>
    public int[] DrawOutside(int[] counts, SeededRandom random)
    {
        var outsideCounts = new int[purchasesOf.Length];
        foreach (var (market, purchases) in purchasesOf.Index())
        {
            outsideCounts[market] = isSplit[market]
                ? OutsideAmong(purchases.Sum(i => counts[i]), OutsideOdds(market), random)
                : counts[purchases[0]] * data.OutsideCounts[market];
        }

        return outsideCounts;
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
