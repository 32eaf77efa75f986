using Counteroffer.Model.Offers.SecondRound.Solver;

namespace Counteroffer.Model.Offers.SecondRound;

/// <summary>
/// Outcomes by quadrature. Each is a mean over one firm's offers, weighted by its demand if it concerns sales.
/// </summary>
internal sealed class OutcomeIntegrals
{
    private readonly OfferGame game;

    // Prices are summed as distances from here, so that their variance keeps its digits.
    private readonly double origin;

    private readonly Sales plain = new();
    private readonly Sales shoppers = new();
    private readonly FirmSums[] firms;
    private double price;
    private double squaredPrice;
    private double markup;
    private double shareImproved;
    private double improvement;

    private OutcomeIntegrals(OfferGame game)
    {
        this.game = game;
        origin = game.Firms[0].Cost.Mean;
        firms = new FirmSums[game.Firms.Count];
    }

    /// <summary>
    /// Plays <paramref name="game"/> with the pools' strategies, for initial offers and replies alike.
    /// </summary>
    public static Outcomes Of(IReadOnlyList<PoolSolution> pools, OfferGame game)
    {
        var integrals = new OutcomeIntegrals(game);
        foreach (var pool in pools)
        {
            integrals.AddPool(pool);
        }

        return integrals.Finish();
    }

    private static double[] MassesOf(Dictionary<int, OfferPoints> points, Grids grids)
    {
        var masses = new double[grids.MassCount];
        foreach (var (type, offers) in points)
        {
            Deposit(offers.Initial, type, grids.Plain, grids.PlainMasses(masses));
            Deposit(offers.Final, type, grids.Shoppers, grids.ShopperMasses(masses));
        }

        return masses;
    }

    private static void Deposit(List<OfferPoint> offers, int type, Lattice lattice, Span<double> masses)
    {
        var typeMasses = lattice.MassesOf(type, masses);
        foreach (var offer in offers)
        {
            lattice.Deposit(type, offer.Price, offer.Probability, typeMasses);
        }
    }

    private void AddPool(PoolSolution solved)
    {
        var pool = solved.Pool;
        var points = pool.Types.ToDictionary(
            type => type,
            type => OfferPoints.Of(solved.Of(type), game.Firms[type], game.Ban, solved.Fineness)
        );
        (double, double) PriceRange(int type) =>
            (points[type].Final.Min(offer => offer.Price), points[type].Initial[^1].Price);

        // Only prices held from a very different game can be too far apart.
        if (Grids.Over(game, pool, solved.Fineness, PriceRange) is not { } grids)
        {
            plain.Bought = plain.Paid = plain.Profit = plain.Value = double.NaN;
            shoppers.Bought = shoppers.Paid = shoppers.Profit = shoppers.Value = double.NaN;
            Array.Fill(firms, new FirmSums(double.NaN, double.NaN, double.NaN, double.NaN));
            price = markup = shareImproved = improvement = shoppers.Improved = shoppers.Improvement = double.NaN;
            return;
        }

        var rivalry = new Rivalry(pool, grids, solved.Fineness);
        var own = rivalry.Own(MassesOf(points, grids));
        var values = rivalry.InclusiveValues(own);
        plain.Value += pool.Share * values.Plain;
        shoppers.Value += pool.Share * values.Shoppers;
        var bestRivals = rivalry.BestRivals(own);
        foreach (var type in pool.Types)
        {
            var demands = rivalry.Demands(type, bestRivals[type]);
            AddOffers(pool, type, points[type]);
            AddSales(plain, 1 - game.Lambda, pool, type, points[type].Initial, demands.Plain);
            AddSales(shoppers, game.Lambda, pool, type, points[type].Final, demands.Shoppers);
        }
    }

    private void AddOffers(Pool pool, int type, OfferPoints points)
    {
        // Each buyer counts once, however many offers he gets.
        var weight = pool.Lineups.Sum(lineup => lineup.Share * lineup.Types.AsSpan().Count(type) / lineup.Size);
        var total = points.Initial.Sum(offer => offer.Probability);
        double Mean(List<OfferPoint> offers, Func<OfferPoint, double> of) =>
            offers.Sum(offer => offer.Probability * of(offer)) / total;

        var meanMarkup = Mean(points.Initial, offer => offer.Price - offer.Cost);
        price += weight * Mean(points.Initial, offer => offer.Price - origin);
        squaredPrice += weight * Mean(points.Initial, offer => Math.Pow(offer.Price - origin, 2));
        markup += weight * meanMarkup;
        shareImproved += weight * Mean(points.Final, offer => offer.Improvement > 0 ? 1 : 0);
        improvement += weight * Mean(points.Final, offer => offer.Improvement);
        firms[type].Offers += pool.OffersOf(type);
        firms[type].Markup += pool.OffersOf(type) * meanMarkup;
    }

    private void AddSales(
        Sales sales,
        double shareOfBuyers,
        Pool pool,
        int type,
        List<OfferPoint> offers,
        DemandCurve demand
    )
    {
        var offersPerBuyer = pool.OffersOf(type);
        foreach (var offer in offers)
        {
            var sold = offersPerBuyer * offer.Probability * demand.At(offer.Price);
            var profit = sold * (offer.Price - offer.Cost);
            sales.Bought += sold;
            sales.Paid += sold * offer.Price;
            sales.Profit += profit;
            sales.Improved += offer.Improvement > 0 ? sold : 0;
            sales.Improvement += sold * offer.Improvement;
            firms[type].Share += shareOfBuyers * sold;
            firms[type].Profit += shareOfBuyers * profit;
        }
    }

    private Outcomes Finish()
    {
        var notAsking = plain.PerBuyer(game.Alpha, game.OutsideOption);
        var asking = shoppers.PerBuyer(game.AskerAlpha, game.OutsideOption);
        var shareTaking = game.Lambda * shoppers.Improved;
        return new Outcomes(
            origin + price,
            Math.Sqrt(Math.Max(0, squaredPrice - (price * price))),
            markup,
            shareImproved,
            improvement,
            BuyerOutcomes.Mix(notAsking, asking, game.Lambda),
            notAsking,
            asking,
            [.. firms.Select(firm => new FirmOutcomes(firm.Share, firm.Profit, firm.Offers, firm.Markup / firm.Offers))]
        )
        {
            ShareTakingExternal = shareTaking,
            MeanImprovementTaken = shareTaking == 0 ? 0 : shoppers.Improvement / shoppers.Improved,
        };
    }

    private record struct FirmSums(double Share, double Profit, double Offers, double Markup);

    // Sums per buyer of one kind.
    private sealed class Sales
    {
        public double Bought { get; set; }

        public double Paid { get; set; }

        public double Profit { get; set; }

        public double Value { get; set; }

        public double Improved { get; set; }

        public double Improvement { get; set; }

        // Without an outside option everyone buys, so the quadrature's small miss of that can be divided out.
        public BuyerOutcomes PerBuyer(double alpha, bool outsideOption) =>
            outsideOption
                ? new(Bought, Paid, Profit, Value / alpha)
                : new(1, Paid / Bought, Profit / Bought, Value / alpha);
    }
}
