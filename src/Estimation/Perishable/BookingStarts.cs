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

    private readonly Bookings data;
    private readonly DemandParameters map;
    private readonly SharedParameters shared;
    private readonly double[] arrivals;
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
        this.map = map;
        this.shared = shared;
        this.adjust = adjust;
        rows = [.. data.Rows];
        goods = [.. Enumerable.Range(0, data.Goods.Count)];

        // The parameters that are not shared are filled in by StartAll.
        parameters = [.. map.Names.Select(name => shared.Find(name) ?? new Parameter(name, 0))];
        if (!shared.Has("arrivals"))
        {
            StartArrivals(new SearchRegression([data], shape, map));
        }

        double[] coefficients = [.. parameters[map.Arrivals..].Select(parameter => parameter.Start)];
        arrivals = Dense.Vector(data.Days, day => Math.Exp(map.Powers(day).Dot(coefficients)));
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

    private void StartArrivals(SearchRegression firstStep)
    {
        foreach (var (power, value) in firstStep.Coefficients.Index())
        {
            var place = map.Arrivals + power;
            parameters[place] = new Parameter(map.Names[place], value);
            ArrivalStep.RequireFree(adjust(parameters[place]), value);
        }
    }

    /// <summary>The share of buyers who booked, on the days when anything was on sale.</summary>
    private double InsideShare()
    {
        var booked = Total(row => row.Booked.Sum());
        if (booked == 0)
        {
            throw new InputException(
                "The data have no bookings, so demand cannot be estimated. "
                    + "Give the bookings of each good in each market on each day."
            );
        }

        var arrived = Total(row => goods.Any(row.IsOnSale) ? arrivals[row.Day] : 0);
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
        var prices = Total(row => goods.Where(row.IsOnSale).Sum(j => Math.Abs(row.Prices[j])));
        var meanPrice = prices / Total(row => goods.Count(row.IsOnSale));
        var start = meanPrice > 0 ? 1 / meanPrice : 1;

        var rowsWithBookings = rows.Select(one => one.Row).Where(row => row.Booked.Any(count => count > 0));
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
            var share = booked / WhileOnSale(row => arrivals[row.Day]);
            var shareOfSales = booked / WhileOnSale(row => row.Booked.Sum());
            var priceTerms = WhileOnSale(row => parameters[map.Alpha(row.Day)].Start * row.Prices[good]);
            var priceTerm = priceTerms / WhileOnSale(_ => 1);
            start = Math.Log(share / (1 - insideShare)) - (nesting * Math.Log(shareOfSales)) + priceTerm;
        }

        parameters[good] = adjust(new Parameter(map.Names[good], start) { Scale = 1 });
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
