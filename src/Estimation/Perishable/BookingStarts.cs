using Counteroffer.Data;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>Start values in the data's own units. A parameter that the data cannot determine is refused.</summary>
internal sealed class BookingStarts
{
    // At 1 the goods are perfect substitutes and shares jump.
    private const double MostNesting = 0.99;

    // Well inside the bounds. It is also the scale of the search's steps in σ.
    private const double UsualNesting = 0.3;

    private readonly Bookings data;
    private readonly DemandParameters map;
    private readonly SearchRegression firstStep;
    private readonly Func<Parameter, Parameter> adjust;
    private readonly MarketDay[] rows;
    private readonly int[] goods;
    private readonly Parameter[] parameters;

    private BookingStarts(
        Bookings data,
        DemandParameters map,
        SearchRegression firstStep,
        Func<Parameter, Parameter> adjust
    )
    {
        this.data = data;
        this.map = map;
        this.firstStep = firstStep;
        this.adjust = adjust;
        rows = [.. data.Markets.SelectMany(market => market)];
        goods = [.. Enumerable.Range(0, data.Goods.Count)];
        parameters = new Parameter[map.Names.Count];
    }

    public static Parameter[] From(
        Bookings data,
        DemandParameters map,
        SearchRegression firstStep,
        Func<Parameter, Parameter> adjust
    ) => new BookingStarts(data, map, firstStep, adjust).StartAll();

    // The mean utilities come last, since they are made to fit the shares at the other starts.
    private Parameter[] StartAll()
    {
        StartArrivals();
        var insideShare = InsideShare();
        StartAlphas();
        var nesting = StartNesting();
        foreach (var good in goods)
        {
            StartDelta(good, insideShare, nesting);
        }

        return parameters;
    }

    private double Arrivals(MarketDay row) => Math.Exp(firstStep.LogArrivals[row.Day]);

    private void StartArrivals()
    {
        foreach (var (power, value) in firstStep.Coefficients.Index())
        {
            var place = map.Arrivals + power;
            parameters[place] = new Parameter(map.Names[place], value);
            var asked = adjust(parameters[place]);
            if (asked.IsFixed || value < asked.Lower || value > asked.Upper)
            {
                throw new InputException(
                    $"{map.Names[place]} cannot be fixed or bounded, since it follows from the searches. "
                        + "Leave it free, and change the degree of arrivals or the arrivals per search instead."
                );
            }
        }
    }

    /// <summary>The share of buyers who booked, on the days when anything was on sale.</summary>
    private double InsideShare()
    {
        var booked = rows.Sum(row => (double)row.Booked.Sum());
        if (booked == 0)
        {
            throw new InputException(
                "The data have no bookings, so demand cannot be estimated. "
                    + "Give the bookings of each good in each market on each day."
            );
        }

        var arrived = rows.Where(row => goods.Any(row.IsOnSale)).Sum(Arrivals);
        if (booked >= arrived)
        {
            throw new InputException(
                Invariant($"The data have {booked:F0} bookings but imply only {arrived:F0} arriving buyers. ")
                    + "Raise the arrivals per search, to count the buyers who are not seen."
            );
        }

        return booked / arrived;
    }

    // Each α starts where a typical price costs one unit of utility.
    private void StartAlphas()
    {
        var prices = rows.SelectMany(row => goods.Where(row.IsOnSale).Select(j => row.Prices[j]));
        var meanPrice = prices.Average(price => Math.Abs(price));
        var start = meanPrice > 0 ? 1 / meanPrice : 1;

        var rowsWithBookings = rows.Where(row => row.Booked.Any(count => count > 0));
        var placesWithBookings = rowsWithBookings.Select(row => map.Alpha(row.Day)).ToHashSet();
        for (var place = map.Alpha(0); place <= map.Alpha(data.Days - 1); place++)
        {
            parameters[place] = adjust(new Parameter(map.Names[place], start) { Lower = 0, Scale = start });
            if (!parameters[place].IsFixed && !placesWithBookings.Contains(place))
            {
                throw new InputException(
                    $"Nothing was booked on the days of {map.Names[place]}, so it cannot be estimated. "
                        + "Let more days share a price sensitivity, or fix it."
                );
            }
        }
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
        parameters[place] = adjust(usual);
        var start = parameters[place].Start;
        if (start is not (>= 0 and < 1))
        {
            throw new InputException("nesting must be at least 0 and below 1. Give it such a value.");
        }

        return start;
    }

    private void StartDelta(int good, double insideShare, double nesting)
    {
        MarketDay[] offered = [.. rows.Where(row => row.IsOnSale(good))];
        var booked = offered.Sum(row => (double)row.Booked[good]);
        var start = 0.0;
        if (booked != 0)
        {
            // Berry's (1994) inversion, at the good's average share and price.
            var share = booked / offered.Sum(Arrivals);
            var shareOfSales = booked / offered.Sum(row => (double)row.Booked.Sum());
            var priceTerm = offered.Average(row => parameters[map.Alpha(row.Day)].Start * row.Prices[good]);
            start = Math.Log(share / (1 - insideShare)) - (nesting * Math.Log(shareOfSales)) + priceTerm;
        }

        parameters[good] = adjust(new Parameter(map.Names[good], start) { Scale = 1 });
        if (parameters[good].IsFixed)
        {
            return;
        }

        // In either case the likelihood rises for ever as δ moves one way.
        if (booked == 0 || offered.All(row => row.Booked[good] == row.Stocks[good]))
        {
            var reason = booked == 0 ? "was never booked" : "sold out on every day that it was on sale";
            throw new InputException(
                $"{data.Goods[good]} {reason}, so {map.Names[good]} cannot be estimated. Fix it, or remove the good."
            );
        }
    }
}
