namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// The prices and utilities at which one pool of one game is solved. The unknowns are one vector of masses:
/// the distribution of each type's initial offers on <see cref="Plain"/>, then of its final ones on <see
/// cref="Shoppers"/>.
/// </summary>
internal sealed class Grids
{
    /// <summary>The spare prices at each end of a grid, for the slopes of interpolation.</summary>
    public const int Margin = 3;

    private readonly Window[] priceWindows;

    private Grids(OfferGame game, Pool pool, Fineness fineness, (double Low, double High)[] prices)
    {
        Origin = game.Firms[pool.Types[0]].Cost.Mean;
        PriceStep = fineness.UtilityStep / game.HighestAlpha;
        priceWindows =
        [
            .. prices.Select(range =>
                Window.Around((range.Low - Origin) / PriceStep, (range.High - Origin) / PriceStep, Margin)
            ),
        ];
        (double, double) Range(int type) => (PriceAt(type, 0), PriceAt(type, PriceCount(type) - 1));
        Plain = new Lattice(game, pool, game.Alpha, fineness.UtilityStep, Range);
        Shoppers = new Lattice(game, pool, game.AskerAlpha, fineness.UtilityStep, Range);
    }

    /// <summary>The same points, for a game that differs by far less than a step.</summary>
    public Grids(Grids centre, OfferGame nearby, Pool pool)
    {
        Origin = nearby.Firms[pool.Types[0]].Cost.Mean;
        priceWindows = centre.priceWindows;
        PriceStep = centre.Plain.Step / nearby.HighestAlpha;
        Plain = new Lattice(centre.Plain, nearby, nearby.Alpha);
        Shoppers = new Lattice(centre.Shoppers, nearby, nearby.AskerAlpha);
    }

    /// <summary>The price from which all grids are counted.</summary>
    public double Origin { get; }

    public double PriceStep { get; }

    /// <summary>For buyers who choose among the initial offers.</summary>
    public Lattice Plain { get; }

    public Lattice Shoppers { get; }

    public int MassCount => Plain.MassCount + Shoppers.MassCount;

    /// <summary>
    /// The length of a function of utility: it covers all points of one lattice, and then of the other.
    /// </summary>
    public int PointCount => Plain.All.Count + Shoppers.All.Count;

    public Range PlainPoints => ..Plain.All.Count;

    public Range ShopperPoints => Plain.All.Count..;

    /// <summary>Grids over each type's range of prices, or null if they would need too many points.</summary>
    public static Grids? Over(OfferGame game, Pool pool, Fineness fineness, Func<int, (double Low, double High)> prices)
    {
        var ranges = new (double Low, double High)[game.Firms.Count];
        foreach (var type in pool.Types)
        {
            ranges[type] = prices(type);
        }

        double Points(double alpha)
        {
            var lowest = pool.Types.Min(type => game.Firms[type].Delta - (alpha * ranges[type].High));
            var highest = pool.Types.Max(type => game.Firms[type].Delta - (alpha * ranges[type].Low));
            return ((game.OutsideOption ? Math.Max(highest, 0) : highest) - lowest) / fineness.UtilityStep;
        }

        var fits = Points(game.Alpha) <= fineness.MostPoints && Points(game.AskerAlpha) <= fineness.MostPoints;
        return fits ? new Grids(game, pool, fineness, ranges) : null;
    }

    /// <summary>
    /// Grids that hold every price that a firm might want, or null if they would need too many points.
    /// </summary>
    /// <param name="headroom">The markup to allow for at the highest cost, in units of 1 over the lower α.</param>
    /// <param name="extraCost">A cost to cover besides those that occur.</param>
    public static Grids? For(OfferGame game, Pool pool, Fineness fineness, double headroom, double? extraCost = null)
    {
        var markup = headroom / Math.Min(game.Alpha, game.AskerAlpha);
        var ranges = pool.Types.ToDictionary(type => type, type => CostRange(game.Firms[type]));

        // Profit can have a second peak wherever a firm still ties with some rival's worst offer.
        double TyingPrice(int type, double alpha) =>
            pool.Types.Max(rival => ranges[rival].High + ((game.Firms[type].Delta - game.Firms[rival].Delta) / alpha));

        return Over(game, pool, fineness, type =>
        {
            var lowest = Math.Min(ranges[type].Low, extraCost ?? double.MaxValue);
            var highest = Math.Max(TyingPrice(type, game.Alpha), TyingPrice(type, game.AskerAlpha));
            return (lowest + (1 / game.HighestAlpha), Math.Max(highest, extraCost ?? double.MinValue) + markup);
        });
    }

    /// <summary>The lowest and highest cost that a firm can have after its news.</summary>
    public static (double Low, double High) CostRange(FirmType firm)
    {
        var news = Strategy.Reach * firm.CostNews;
        return (firm.Cost.AtScore(-Strategy.Reach) - news, firm.Cost.AtScore(Strategy.Reach) + news);
    }

    public int PriceCount(int type) => priceWindows[type].Count;

    public double PriceAt(int type, int node) => Origin + ((priceWindows[type].First + node) * PriceStep);

    public Span<double> PlainMasses(double[] masses) => masses.AsSpan(0, Plain.MassCount);

    public Span<double> ShopperMasses(double[] masses) => masses.AsSpan(Plain.MassCount);

    /// <summary>Masses from other grids of the same fineness, moved onto these.</summary>
    public double[] Adopt(Grids other, double[] otherMasses)
    {
        var masses = new double[MassCount];
        Plain.Adopt(other.Plain, other.PlainMasses(otherMasses), PlainMasses(masses));
        Shoppers.Adopt(other.Shoppers, other.ShopperMasses(otherMasses), ShopperMasses(masses));
        return masses;
    }
}
