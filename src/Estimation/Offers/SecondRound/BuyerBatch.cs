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
    private const int MostOffers = 1024;

    // A batch is a whole number of the widest vectors.
    private const int BuyersPerVector = 8;

    /// <summary>Where each stretch of buyers who add to one row ends. They all have one weight.</summary>
    public int[] RowEnds { get; } = EndsOfRows(Rows);

    public int Buyers => Rows.Length;

    public int Offers => Types.Length;

    public int Firms => Offers / Buyers;

    /// <summary>Cuts buyers into runs that can each make one batch.</summary>
    public static IEnumerable<TBuyer[]> Runs<TBuyer>(IEnumerable<TBuyer> buyers, Func<TBuyer, int> firmsOf) =>
        buyers.GroupBy(firmsOf).SelectMany(sameSize => sameSize.Chunk(MostBuyers(firms: sameSize.Key)));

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

    private static int MostBuyers(int firms) => BuyersPerVector * Math.Max(1, MostOffers / BuyersPerVector / firms);

    private static int[] EndsOfRows(int[] rows) =>
        [.. Enumerable.Range(1, rows.Length).Where(end => end == rows.Length || rows[end] != rows[end - 1])];
}
