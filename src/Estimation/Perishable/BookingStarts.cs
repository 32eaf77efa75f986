using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Segments;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>Start values in the data's own units. A parameter that the data cannot determine is refused.</summary>
internal sealed class BookingStarts
{
    // At 1 the goods are perfect substitutes and shares jump.
    private const double MostNesting = 0.99;

    // Well inside the bounds. It is also the scale of the search's steps in σ.
    private const double UsualNesting = 0.3;

    // Without searches the start has so many buyers for each booking, and a price costs this much utility. A monopolist
    // with stock to spare would then charge about 1.25/α, which leaves some of the price to scarcity.
    private const double UsualBuyersPerBooking = 5;
    private const double UsualPriceInUtils = 1.5;

    // Arrivals that a busy segment shares with others may imply a share of 1 or more at the start.
    private const double MostInsideShare = 0.9;

    // Without searches, only the curvature of demand tells many buyers who seldom buy from few who often do. Below this
    // δ hardly anybody buys, demand is exponential in price, and a lower one would change nothing but the arrivals.
    private const double LeastDelta = -6;

    // Optimal prices are infinite at an α of 0, so it stays above this share of its start.
    private const double LeastAlphaShare = 0.01;

    // The start of the error in log prices, and its floor. Exact prices would otherwise have an infinite likelihood.
    private const double UsualPriceError = 0.3;
    private const double LeastPriceError = 0.01;

    private readonly Bookings data;
    private readonly DemandShape shape;
    private readonly DemandParameters map;
    private readonly SharedParameters shared;
    private readonly double[] arrivalsByDay;
    private readonly double[] arrivalStarts;
    private readonly Func<Parameter, Parameter> adjust;
    private readonly (MarketDay Row, double Weight)[] rows;
    private readonly int[] goods;
    private readonly Parameter[] parameters;

    private BookingStarts(
        Bookings data,
        DemandShape shape,
        DemandParameters map,
        SharedParameters shared,
        Func<Parameter, Parameter> adjust
    )
    {
        this.data = data;
        this.shape = shape;
        this.map = map;
        this.shared = shared;
        this.adjust = adjust;
        rows = [.. data.Rows];
        goods = [.. Enumerable.Range(0, data.Goods.Count)];

        // The parameters that are not shared are filled in by StartAll.
        parameters = [.. map.Names.Select(name => shared.Find(name) ?? new Parameter(name, 0))];
        if (!shared.Has("arrivals"))
        {
            StartArrivals();
        }

        double[] starts = [.. parameters.Select(parameter => parameter.Start)];
        arrivalsByDay = Dense.Vector(data.Days, day => Math.Exp(map.LogArrivals(day, starts)));
        arrivalStarts = starts;
    }

    public static Parameter[] From(
        Bookings data,
        DemandShape shape,
        DemandParameters map,
        SharedParameters shared,
        Func<Parameter, Parameter> adjust
    ) => new BookingStarts(data, shape, map, shared, adjust).StartAll();

    // The mean utilities come last, since they are made to fit the shares at the other starts.
    private Parameter[] StartAll()
    {
        double? insideShare = shared.Has("delta") ? null : InsideShare();
        if (!shared.Has("alpha"))
        {
            StartAlphas();
        }

        StartShifters();
        StartPriceError();
        var nesting = StartNesting();
        if (insideShare is { } share)
        {
            foreach (var good in goods)
            {
                StartDelta(good, share, nesting);
            }
        }

        return parameters;
    }

    /// <summary>The weighted sum of something over all market-days.</summary>
    private double Total(Func<MarketDay, double> of) => rows.Sum(one => one.Weight * of(one.Row));

    private double Arrivals(MarketDay row) =>
        arrivalsByDay[row.Day] * Math.Exp(map.ArrivalShifters.Sum(row.SharedExtras, arrivalStarts));

    private void StartArrivals()
    {
        var firstStep = shape.UsesSearches ? new SearchRegression([data], shape, map) : RegressionOfBookings();
        foreach (var (k, value) in firstStep.Coefficients.Index())
        {
            var place = map.Arrivals + k;
            parameters[place] = new Parameter(map.Names[place], value);
            var asked = adjust(parameters[place]);
            if (shape.UsesSearches)
            {
                ArrivalStep.RequireFree(asked, value);
            }
            else if (asked.IsFixed || double.IsFinite(asked.Lower) || double.IsFinite(asked.Upper))
            {
                throw new InputException(
                    $"{asked.Name} cannot be fixed or bounded, since it follows from the bookings and the tastes. "
                        + "Leave it free, and fix delta or change the degree of arrivals instead."
                );
            }
        }
    }

    private SearchRegression RegressionOfBookings()
    {
        RequireBookings();
        MarketDay[] Counted(IReadOnlyList<MarketDay> days) =>
            [.. days.Where(row => goods.Any(row.IsOnSale)).Select(row => row with { Searches = row.Booked.Sum() })];

        var asSearches = data with { Markets = [.. data.Markets.Select(Counted)] };
        return new SearchRegression([asSearches], shape with { ArrivalsPerSearch = UsualBuyersPerBooking }, map);
    }

    private void StartShifters()
    {
        foreach (var (k, shifter) in shape.TasteShifters.Index().Where(one => !shared.Has(one.Item.Name)))
        {
            // The sum of something over the products on sale that the shifter applies to.
            double Over(Func<MarketDay, int, double> of) =>
                Total(row => goods.Where(j => row.IsOnSale(j) && Applies(row.Extras[j]!)).Sum(j => of(row, j)));
            bool Applies(double[] cells) => shifter.Level is null || cells[shifter.Column] == shifter.Level;

            // A large change in a coefficient moves a typical utility by 1.
            var size = shifter.Level is null
                ? Over((row, j) => Math.Abs(row.Extras[j]![shifter.Column])) / Over((_, _) => 1)
                : 1;
            var parameter = adjust(new Parameter(shifter.Name, 0) { Scale = size > 0 ? 1 / size : 1 });
            parameters[map.TasteShifters.First + k] = parameter;
            if (!parameter.IsFixed && Over((row, j) => row.Booked[j]) == 0)
            {
                throw new InputException(
                    $"Nothing was booked for {shifter.Name}, so it cannot be estimated. "
                        + "Join that value with another, or fix it."
                );
            }
        }
    }

    private void StartPriceError()
    {
        if (map.PriceError is { } place && !shared.Has(map.Names[place]))
        {
            var usual = new Parameter(map.Names[place], UsualPriceError) { Lower = LeastPriceError, InLogs = true };
            parameters[place] = adjust(usual);
        }
    }

    private void RequireBookings()
    {
        if (Total(row => row.Booked.Sum()) == 0)
        {
            throw new InputException(
                "The data have no bookings, so demand cannot be estimated. "
                    + "Give the bookings of each good in each market on each day."
            );
        }
    }

    /// <summary>The share of buyers who booked, on the days when anything was on sale.</summary>
    private double InsideShare()
    {
        RequireBookings();
        var booked = Total(row => row.Booked.Sum());
        var arrived = Total(row => goods.Any(row.IsOnSale) ? Arrivals(row) : 0);
        if (!shape.UsesSearches)
        {
            return Math.Min(booked / arrived, MostInsideShare);
        }

        if (booked >= arrived)
        {
            throw new InputException(
                Invariant($"The data have {booked:F0} bookings but imply only {arrived:F0} arriving buyers. ")
                    + "Raise the arrivals per search, to count the buyers who are not seen."
            );
        }

        return booked / arrived;
    }

    // With searches, each α starts where a typical price costs one unit of utility.
    private void StartAlphas()
    {
        var prices = Total(row => goods.Where(row.IsOnSale).Sum(j => Math.Abs(row.Prices[j])));
        var meanPrice = prices / Total(row => goods.Count(row.IsOnSale));
        var start = meanPrice > 0 ? 1 / meanPrice : 1;

        var rowsWithBookings = rows.Select(one => one.Row).Where(row => row.Booked.Any(count => count > 0));
        var placesWithBookings = rowsWithBookings.Select(row => map.Alpha(row.Day)).ToHashSet();
        for (var place = map.Alpha(0); place <= map.Alpha(data.Days - 1); place++)
        {
            var usual = new Parameter(map.Names[place], start) { Lower = 0, Scale = start };
            parameters[place] = adjust(shape.UsesSearches ? usual : FromPrices(usual, place));
            if (!parameters[place].IsFixed && !placesWithBookings.Contains(place))
            {
                throw new InputException(
                    $"Nothing was booked on the days of {map.Names[place]}, so it cannot be estimated. "
                        + "Let more days share a price sensitivity, or fix it."
                );
            }
        }
    }

    /// <summary>An α at which the prices of its own days are about optimal.</summary>
    private Parameter FromPrices(Parameter usual, int place)
    {
        double OnItsDays(Func<MarketDay, double> of) => Total(row => map.Alpha(row.Day) == place ? of(row) : 0);
        var prices = OnItsDays(row => goods.Where(row.IsOnSale).Sum(j => row.Prices[j]));
        var inverse = prices > 0 ? OnItsDays(row => goods.Count(row.IsOnSale)) / prices : usual.Start;
        var start = UsualPriceInUtils * inverse;
        return usual with { Start = start, Scale = start, Lower = LeastAlphaShare * start };
    }

    /// <summary>Returns σ's start, which is 0 for plain logit.</summary>
    private double StartNesting()
    {
        if (map.Nesting is not { } place)
        {
            return 0;
        }

        var usual = new Parameter(map.Names[place], UsualNesting)
        {
            Lower = 0,
            Upper = MostNesting,
            Scale = UsualNesting,
        };
        parameters[place] = shared.Find(usual.Name) ?? adjust(usual);
        var start = parameters[place].Start;
        if (start is not (>= 0 and < 1))
        {
            throw new InputException("nesting must be at least 0 and below 1. Give it such a value.");
        }

        return start;
    }

    private void StartDelta(int good, double insideShare, double nesting)
    {
        double WhileOnSale(Func<MarketDay, double> of) => Total(row => row.IsOnSale(good) ? of(row) : 0);
        var booked = WhileOnSale(row => row.Booked[good]);
        var start = 0.0;
        if (booked != 0)
        {
            // Berry's (1994) inversion, at the good's average share and price.
            var share = booked / WhileOnSale(row => Arrivals(row));
            var shareOfSales = booked / WhileOnSale(row => row.Booked.Sum());
            var priceTerms = WhileOnSale(row => parameters[map.Alpha(row.Day)].Start * row.Prices[good]);
            var priceTerm = priceTerms / WhileOnSale(_ => 1);
            start = Math.Log(share / (1 - insideShare)) - (nesting * Math.Log(shareOfSales)) + priceTerm;
        }

        var lower = shape.UsesSearches ? double.NegativeInfinity : LeastDelta;
        parameters[good] = adjust(new Parameter(map.Names[good], Math.Max(start, lower)) { Scale = 1, Lower = lower });
        if (parameters[good].IsFixed)
        {
            return;
        }

        // In either case the likelihood rises for ever as δ moves one way.
        if (booked == 0 || WhileOnSale(row => row.Stocks[good] - row.Booked[good]) == 0)
        {
            var reason = booked == 0 ? "was never booked" : "sold out on every day that it was on sale";
            throw new InputException(
                $"{data.Goods[good]} {reason}, so {map.Names[good]} cannot be estimated. Fix it, or remove the good."
            );
        }
    }
}
