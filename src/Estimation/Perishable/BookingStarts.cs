using Counteroffer.Data;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>Start values in the data's own units, and refusals of data for which the likelihood has no maximum.</summary>
internal static class BookingStarts
{
    // At 1 the goods are perfect substitutes and shares jump.
    private const double MostNesting = 0.99;

    public static void Check(Bookings data, DemandShape shape)
    {
        var fault = shape switch
        {
            _ when data.Markets.Count < 2 =>
                "Demand needs at least 2 markets, such as departure dates, to be estimated. Add markets to the data.",
            { AlphaDays: < 1 } => "The number of days that share a price sensitivity must be at least 1.",
            { ArrivalDegree: < 0 } => "The degree of arrivals must be at least 0, which is a constant rate.",
            _ when shape.ArrivalDegree >= data.Days => Invariant(
                $"Arrivals of degree {shape.ArrivalDegree} are too many coefficients for {data.Days} days. Lower the degree to {data.Days - 1} or less."
            ),
            _ when !(shape.ArrivalsPerSearch > 0 && double.IsFinite(shape.ArrivalsPerSearch)) =>
                "Arrivals per search must be a positive number. Give 1 if every buyer is seen.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }

        foreach (var (market, rows) in data.Markets.Index())
        {
            foreach (var row in rows)
            {
                for (var j = 0; j < data.Goods.Count; j++)
                {
                    if (row.Booked[j] > (row.IsOnSale(j) ? row.Stocks[j] : 0))
                    {
                        throw new InputException(
                            Invariant(
                                $"Market number {market + 1}, day {row.Day}: more of {data.Goods[j]} was booked than was on sale. Correct its bookings, stock or price."
                            )
                        );
                    }
                }
            }
        }
    }

    public static Parameter[] From(
        Bookings data,
        DemandParameters map,
        SearchRegression firstStep,
        Func<Parameter, Parameter> adjust
    )
    {
        MarketDay[] rows = [.. data.Markets.SelectMany(market => market)];
        var (goods, parameters) = (Enumerable.Range(0, data.Goods.Count).ToArray(), new Parameter[map.Names.Count]);
        foreach (var (k, value) in firstStep.Coefficients.Index())
        {
            var usual = parameters[map.Arrivals + k] = new Parameter(map.Names[map.Arrivals + k], value);
            if (adjust(usual) is var asked && (asked.IsFixed || value < asked.Lower || value > asked.Upper))
            {
                throw new InputException(
                    $"{usual.Name} cannot be fixed or bounded, since it follows from the searches. Leave it free, and change the degree of arrivals or the arrivals per search instead."
                );
            }
        }

        double Arrivals(MarketDay row) => Math.Exp(firstStep.LogArrivals[row.Day]);
        var (booked, arrived) = (
            rows.Sum(row => (double)row.Booked.Sum()),
            rows.Where(row => goods.Any(j => row.IsOnSale(j))).Sum(Arrivals)
        );
        if (booked == 0 || booked >= arrived)
        {
            throw new InputException(
                booked == 0
                    ? "The data have no bookings, so demand cannot be estimated. Give the bookings of each good in each market on each day."
                    : Invariant(
                        $"The data have {booked:F0} bookings but imply only {arrived:F0} arriving buyers. Raise the arrivals per search, to count the buyers who are not seen."
                    )
            );
        }

        var typical = rows.SelectMany(row => goods.Where(j => row.IsOnSale(j)).Select(j => Math.Abs(row.Prices[j])))
            .Average()
            is > 0
                and var mean
            ? mean
            : 1;
        var sold = rows.Where(row => row.Booked.Any(count => count > 0)).Select(row => map.Alpha(row.Day)).ToHashSet();
        for (var i = map.Alpha(0); i <= map.Alpha(data.Days - 1); i++)
        {
            parameters[i] = adjust(new Parameter(map.Names[i], 1 / typical) { Lower = 0, Scale = 1 / typical });
            if (!parameters[i].IsFixed && !sold.Contains(i))
            {
                throw new InputException(
                    $"Nothing was booked on the days of {map.Names[i]}, so it cannot be estimated. Let more days share a price sensitivity, or fix it."
                );
            }
        }

        var nesting = 0.0;
        if (map.Nesting is { } place)
        {
            parameters[place] = adjust(
                new Parameter(map.Names[place], 0.3)
                {
                    Lower = 0,
                    Upper = MostNesting,
                    Scale = 0.3,
                }
            );
            if ((nesting = parameters[place].Start) is not (>= 0 and < 1))
            {
                throw new InputException("nesting must be at least 0 and below 1. Give it such a value.");
            }
        }

        foreach (var j in goods)
        {
            // Berry's (1994) inversion, at the good's average share and price.
            MarketDay[] offered = [.. rows.Where(row => row.IsOnSale(j))];
            var own = offered.Sum(row => (double)row.Booked[j]);
            var start =
                own == 0
                    ? 0
                    : Math.Log(own / offered.Sum(Arrivals) / (1 - (booked / arrived)))
                        - (nesting * Math.Log(own / offered.Sum(row => (double)row.Booked.Sum())))
                        + offered.Average(row => parameters[map.Alpha(row.Day)].Start * row.Prices[j]);
            parameters[j] = adjust(new Parameter(map.Names[j], start) { Scale = 1 });
            if (!parameters[j].IsFixed && (own == 0 || offered.All(row => row.Booked[j] == row.Stocks[j])))
            {
                var reason = own == 0 ? "was never booked" : "sold out on every day that it was on sale";
                throw new InputException(
                    $"{data.Goods[j]} {reason}, so {map.Names[j]} cannot be estimated. Fix it, or remove the good."
                );
            }
        }

        return parameters;
    }
}
