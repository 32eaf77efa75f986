using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>
/// The season that is solved at an estimate, against the data's. Counterfactuals start from that season, and a demand
/// that fits the bookings at the observed prices may still make firms choose quite other prices.
/// </summary>
internal sealed class SeasonComparison
{
    // A season's figure is far from the data's if it differs by more than this share, and a stretch's by the second.
    private const double FarForSeason = 0.15;
    private const double FarForStretch = 0.25;
    private const int Stretches = 5;

    // A stretch's figures are judged only if it has this many bookings, whose noise is then about 7%.
    private const double FewestBookings = 200;

    private readonly IReadOnlyList<PeriodFigures> solved;

    // By day, for a market that is observed then; null if none is.
    private readonly PeriodFigures?[] observed;
    private readonly int markets;
    private readonly double units;

    /// <param name="solved">By day.</param>
    public SeasonComparison(Bookings data, IReadOnlyList<PeriodFigures> solved)
    {
        this.solved = solved;
        markets = data.Markets.Count;
        units = Openings(data).Sum(one => one.Chance * one.Stocks.Sum());
        var byDay = data
            .Markets.SelectMany((days, market) => Seen(days, data.WeightOf(market)))
            .ToLookup(one => one.Row.Day);
        observed = [.. solved.Select((_, day) => byDay.Contains(day) ? Mean([.. byDay[day]]) : null)];
    }

    /// <summary>The days on which any market is observed. Both sides of a figure are taken over them.</summary>
    private int[] Days => [.. Enumerable.Range(0, observed.Length).Where(day => observed[day] is not null)];

    /// <summary>Each market's opening stocks, with its share of the weight.</summary>
    public static Opening[] Openings(Bookings data)
    {
        var mass = data.Weights?.Sum() ?? data.Markets.Count;
        return
        [
            .. data.Markets.Select((days, market) => new Opening(OpeningStocks(days), data.WeightOf(market) / mass)),
        ];
    }

    /// <summary>The two main figures in words, and whether either is far from the data's.</summary>
    public (string Words, bool IsFar) Headline()
    {
        var (data, model) = Over(Days);
        var words =
            Invariant($"a mean price paid of {model.PricePaid:G3} against {data.PricePaid:G3} observed, ")
            + Invariant($"and {model.Bookings:G3} bookings against {data.Bookings:G3}");
        return (
            words,
            IsFar(data.PricePaid, model.PricePaid, FarForSeason) || IsFar(data.Bookings, model.Bookings, FarForSeason)
        );
    }

    public FitRow[] Rows()
    {
        var (data, model) = Over(Days);
        FitRow Row(string name, Func<Stretch, double> of, Func<Stretch, double> among) =>
            new($"solved season: {name}", of(data), of(model), Lower: double.NaN, Upper: double.NaN)
            {
                Among = (among(data), among(model)),
            };
        return
        [
            Row("mean price paid", one => one.PricePaid, one => one.Bookings),
            Row("mean posted price", one => one.PostedPrice, one => one.Posted),
            Row("bookings per market", one => one.Bookings, _ => 1),
            Row("final load factor", one => one.LoadFactor, _ => units),
        ];
    }

    public TimePath[] Paths() => [PathOf(TimePath.Observed, observed), PathOf("solved season", solved)];

    /// <summary>Where the two are far apart, in a sentence; null if they are not.</summary>
    public string? Gaps()
    {
        List<string> gaps = [];
        void Check(string figure, double inData, double inModel, double far)
        {
            if (IsFar(inData, inModel, far))
            {
                gaps.Add(Invariant($"{figure} {inModel:G3} against {inData:G3} observed"));
            }
        }

        var (data, model) = Over(Days);
        Check("its mean price paid is", data.PricePaid, model.PricePaid, FarForSeason);
        Check("its bookings per market are", data.Bookings, model.Bookings, FarForSeason);
        Check("its final load factor is", data.LoadFactor, model.LoadFactor, FarForSeason);

        // A gap over the whole season would only be repeated for each stretch of it.
        var stretches = gaps.Count > 0 ? [] : Days.Chunk((Days.Length + Stretches - 1) / Stretches);
        foreach (var days in stretches)
        {
            (data, model) = Over(days);
            if (markets * Math.Max(data.Bookings, model.Bookings) >= FewestBookings)
            {
                var when = Invariant($"on days {days[0]} to {days[^1]}");
                Check($"{when} its mean posted price is", data.PostedPrice, model.PostedPrice, FarForStretch);
                Check($"{when} its bookings are", data.Bookings, model.Bookings, FarForStretch);
            }
        }

        return gaps.Count == 0 ? null : $"The solved season is far from the data: {string.Join("; ", gaps)}.";
    }

    private static bool IsFar(double inData, double inModel, double share) =>
        Math.Abs(inModel - inData) > share * Math.Abs(inData);

    // A product's opening stock is the one on the first day that it has any.
    private static int[] OpeningStocks(IReadOnlyList<MarketDay> days) =>
        [.. days[0].Stocks.Select((_, j) => days.Select(row => row.Stocks[j]).FirstOrDefault(stock => stock > 0))];

    private static IEnumerable<SeenDay> Seen(IReadOnlyList<MarketDay> days, double weight)
    {
        var opening = OpeningStocks(days).Sum(stock => (double)stock);
        return days.Select(row => new SeenDay(row, weight, opening));
    }

    private static PeriodFigures Mean(SeenDay[] day)
    {
        var mass = day.Sum(one => one.Weight);
        double PerMarket(Func<MarketDay, int, double> of) =>
            day.Sum(one =>
                one.Weight * Enumerable.Range(0, one.Row.Stocks.Length).Where(one.Row.IsOnSale).Sum(j => of(one.Row, j))
            ) / mass;

        var posted = PerMarket((_, _) => 1);
        var opening = day.Sum(one => one.Weight * one.Opening) / mass;
        return new PeriodFigures(
            posted,
            PostedPrice: PerMarket((row, j) => row.Prices[j]) / posted,
            InTrap: double.NaN,
            Sales: PerMarket((row, j) => row.Booked[j]),
            Revenue: PerMarket((row, j) => row.Booked[j] * row.Prices[j]),
            ConsumerSurplus: double.NaN,
            LoadFactor: 1 - (PerMarket((row, j) => row.Stocks[j] - row.Booked[j]) / opening),
            SellOuts: double.NaN
        );
    }

    private static TimePath PathOf(string name, IReadOnlyList<PeriodFigures?> days)
    {
        double[] Each(Func<PeriodFigures, double> of) => [.. days.Select(day => day is null ? double.NaN : of(day))];
        return new TimePath(
            name,
            [.. days.Select((_, day) => (double)day)],
            [
                SeasonPaths.PostedPrice(Each(day => day.PostedPrice)),
                SeasonPaths.Bookings(Each(day => day.Sales)),
                SeasonPaths.LoadFactor(Each(day => day.LoadFactor)),
            ]
        );
    }

    private (Stretch Data, Stretch Model) Over(int[] days) =>
        (new Stretch([.. days.Select(day => observed[day]!)]), new Stretch([.. days.Select(day => solved[day])]));

    /// <param name="Opening">The units that its market began with.</param>
    private sealed record SeenDay(MarketDay Row, double Weight, double Opening);

    /// <summary>The figures of some days together.</summary>
    private sealed class Stretch(PeriodFigures[] days)
    {
        public double Bookings => days.Sum(day => day.Sales);

        public double PricePaid => days.Sum(day => day.Revenue) / Bookings;

        public double Posted => days.Sum(day => day.Posted);

        public double PostedPrice =>
            days.Where(day => day.Posted > 0).Sum(day => day.Posted * day.PostedPrice) / Posted;

        public double LoadFactor => days[^1].LoadFactor;
    }
}
