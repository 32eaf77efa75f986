namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>
/// Some buyers, real or simulated, who face the same number of firms. Whatever is given for each offer runs firm after
/// firm: firm j's offer to buyer r is at j × <see cref="Buyers"/> + r.
/// </summary>
/// <param name="Rows">For each buyer, the row of moments that he adds to.</param>
/// <param name="Weights">For each buyer, his share of that row.</param>
/// <param name="Types">For each offer, the type of its firm.</param>
internal sealed record BuyerBatch(int[] Rows, double[] Weights, int[] Types)
{
    // Few enough for a batch's columns to stay in the processor's cache.
    private const int MostBuyers = 64;

    public int Buyers => Rows.Length;

    public int Offers => Types.Length;

    public int Firms => Offers / Buyers;

    /// <summary>Cuts buyers into runs that can each make one batch.</summary>
    public static IEnumerable<TBuyer[]> Runs<TBuyer>(IEnumerable<TBuyer> buyers, Func<TBuyer, int> firmsOf) =>
        buyers.GroupBy(firmsOf).SelectMany(sameSize => sameSize.Chunk(MostBuyers));

    /// <summary>A value for each offer to a run of buyers, from the buyer and the firm's position among his.</summary>
    public static TValue[] PerOffer<TBuyer, TValue>(TBuyer[] buyers, int firms, Func<TBuyer, int, TValue> valueOf)
    {
        var values = new TValue[firms * buyers.Length];
        for (var j = 0; j < firms; j++)
        {
            for (var r = 0; r < buyers.Length; r++)
            {
                values[(j * buyers.Length) + r] = valueOf(buyers[r], j);
            }
        }

        return values;
    }
}
