namespace Counteroffer.Model.Perishable;

/// <summary>
/// The fares that may be posted in each period. A posting is one number for all goods' fares, with a digit for each
/// good: its fare's rank on the menu, from 0 for the lowest, or <see cref="None"/>.
/// </summary>
internal sealed class FareMenu
{
    /// <summary>The posting in which every good has the lowest fare.</summary>
    public const int AllLowest = 0;

    // By digit. The last is +∞.
    private readonly double[] prices;

    // By period: the digits of the fares that have not expired, in rising order.
    private readonly int[][] offered;

    // By good: what one unit of its digit adds to a posting.
    private readonly int[] placeValues;

    public FareMenu(Season season, IReadOnlyList<Fare> fares)
    {
        prices = [.. fares.Select(fare => fare.Price).Distinct().Order(), double.PositiveInfinity];
        offered = new int[season.Periods.Count][];
        for (var period = 0; period < offered.Length; period++)
        {
            var open = fares.Where(fare => period < fare.Until);
            offered[period] = [.. open.Select(fare => Array.IndexOf(prices, fare.Price)).Distinct().Order()];
        }

        if (offered[^1].Length == 0)
        {
            throw new ArgumentException("No fare lasts to the deadline.", nameof(fares));
        }

        placeValues = [.. season.Goods.Select((_, j) => checked((int)Math.Pow(prices.Length, j)))];
    }

    /// <summary>The digit of a good that is sold out, and so has no fare.</summary>
    public int None => prices.Length - 1;

    public int Digit(int posting, int good) => posting / placeValues[good] % prices.Length;

    /// <summary>One good's part of a posting. A posting is the sum of its goods' parts.</summary>
    public int Part(int digit, int good) => digit * placeValues[good];

    /// <summary>By good; +∞ for one that has no fare.</summary>
    public double[] Prices(int posting) => [.. placeValues.Select((_, j) => prices[Digit(posting, j)])];

    /// <summary>Every way to price some goods in a period, as their part of a posting. Lower fares are first.</summary>
    public int[] Options(int[] goods, int period)
    {
        int[] options = [0];
        foreach (var good in goods)
        {
            options = [.. options.SelectMany(option => offered[period].Select(digit => option + Part(digit, good)))];
        }

        return options;
    }

    /// <summary>
    /// What a fare has become by a period: the lowest still offered that is no lower, or failing that the highest.
    /// A good without a fare stays so.
    /// </summary>
    public int Successor(int digit, int period)
    {
        if (digit == None)
        {
            return None;
        }

        var highest = offered[period][^1];
        return offered[period].FirstOrDefault(other => other >= digit, highest);
    }
}
