using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Perishable;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// A season's demand as one vector: mean utilities, price sensitivities, nesting, the shifters of tastes, the
/// coefficients of the log arrival rate with its shifters, and last the error in prices if there are no searches.
/// </summary>
internal sealed class DemandParameters
{
    public const string PriceErrorName = "priceError";

    // How far apart two numbers may be and still differ by rounding alone.
    private const double Rounding = 1e-9;

    private readonly IReadOnlyList<string> goods;
    private readonly int days;
    private readonly DemandShape shape;

    public DemandParameters(IReadOnlyList<string> goods, int days, DemandShape shape)
    {
        this.goods = goods;
        this.days = days;
        this.shape = shape;
        var firstDays = Enumerable.Range(0, days).Where(day => day % shape.AlphaDays == 0);
        List<string> names = [.. goods.Select(good => $"delta[{good}]")];
        names.AddRange(firstDays.Select(day => Invariant($"alpha[{day}]")));
        if (shape.IsNested)
        {
            Nesting = names.Count;
            names.Add("nesting");
        }

        TasteShifters = new Shifters(shape.TasteShifters, names.Count);
        names.AddRange(shape.TasteShifters.Select(shifter => shifter.Name));
        Arrivals = names.Count;
        names.AddRange(Enumerable.Range(0, shape.ArrivalDegree + 1).Select(power => Invariant($"arrivals[{power}]")));
        ArrivalShifters = new Shifters(shape.ArrivalShifters, names.Count);
        names.AddRange(shape.ArrivalShifters.Select(shifter => shifter.Name));
        if (!shape.UsesSearches)
        {
            PriceError = names.Count;
            names.Add(PriceErrorName);
        }

        Names = names;
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The place of the first arrival coefficient.</summary>
    public int Arrivals { get; }

    /// <summary>The place of σ; null for plain logit.</summary>
    public int? Nesting { get; }

    /// <summary>The place of the standard deviation of the error in log prices; null with searches.</summary>
    public int? PriceError { get; }

    public Shifters TasteShifters { get; }

    public Shifters ArrivalShifters { get; }

    /// <summary>Whether the values give a demand at all.</summary>
    public bool Allows(double[] values) => Nesting is not { } place || values[place] is >= 0 and < 1;

    /// <summary>The place of a day's price sensitivity.</summary>
    public int Alpha(int day) => goods.Count + (day / shape.AlphaDays);

    /// <summary>What the arrival coefficients multiply on a day, in docs/perishable-goods.md (6).</summary>
    public double[] Powers(int day) =>
        Dense.Vector(shape.ArrivalDegree + 1, power => Math.Pow((double)day / (shape.DaysInUnit ?? days), power));

    /// <summary>A day's log arrival rate, before its shifters.</summary>
    public double LogArrivals(int day, double[] values) => Powers(day).Dot(values[Arrivals..ArrivalShifters.First]);

    /// <summary>The template's firms and goods under this demand, with one period a day.</summary>
    /// <param name="rows">The market-days over which the shifters of utility, and arrival rates, are averaged.</param>
    public Season Apply(Season template, double[] values, IEnumerable<(MarketDay Row, double Weight)>? rows = null)
    {
        var hasShifters = TasteShifters.Terms + ArrivalShifters.Terms > 0;
        var among = hasShifters ? rows?.ToArray() ?? [] : [];
        var places = goods.Index().ToDictionary(good => good.Item, good => good.Index);
        double UtilityOf(int j) =>
            values[j]
            + (Mean(among.Where(one => one.Row.IsOnSale(j)), row => TasteShifters.Sum(row.Extras[j], values)) ?? 0);

        double Factor(MarketDay row) => Math.Exp(ArrivalShifters.Sum(row.SharedExtras, values));
        var byDay = among.ToLookup(one => one.Row.Day);
        var usualFactor = Mean(among, Factor) ?? 1;
        Period PeriodOf(int day)
        {
            var factor = Mean(byDay[day], Factor) ?? usualFactor;
            return new(1, factor * Math.Exp(LogArrivals(day, values)), values[Alpha(day)]);
        }

        return template with
        {
            Goods = [.. template.Goods.Select(good => good with { Utility = UtilityOf(places[good.Name]) })],
            Periods = [.. Enumerable.Range(0, days).Select(PeriodOf)],
            Nesting = Nesting is { } place ? values[place] : 0,
        };
    }

    /// <summary>The inverse of <see cref="Apply"/>; null if the season's demand does not have this shape.</summary>
    public double[]? Vector(Season season, double priceError = 0)
    {
        if (!CouldMatch(season))
        {
            return null;
        }

        // The values are read off the first piece of each day, and must then give back the demand of every piece.
        var pieces = Pieces(season);
        Piece[] daily = [.. pieces.DistinctBy(piece => piece.Day)];
        var arrivals = FitArrivals(daily);
        double[] nesting = shape.IsNested ? [season.Nesting] : [];
        double[] error = PriceError is null ? [] : [priceError];
        double[] values =
        [
            .. goods.Select(name => season.Goods.First(good => good.Name == name).Utility),
            .. daily.DistinctBy(piece => Alpha(piece.Day)).Select(piece => piece.Period.Alpha),
            .. nesting,
            .. arrivals,
            .. error,
        ];
        return pieces.All(IsReproduced) ? values : null;

        bool IsReproduced(Piece piece)
        {
            var arrivalGap = Math.Abs(Powers(piece.Day).Dot(arrivals) - Math.Log(piece.Period.Arrivals));
            var alphaGap = Math.Abs(values[Alpha(piece.Day)] - piece.Period.Alpha);
            return arrivalGap <= Rounding && alphaGap <= Rounding * Math.Abs(piece.Period.Alpha);
        }
    }

    /// <summary>Null without rows.</summary>
    private static double? Mean(IEnumerable<(MarketDay Row, double Weight)> rows, Func<MarketDay, double> of)
    {
        var mass = rows.Sum(one => one.Weight);
        return mass > 0 ? rows.Sum(one => one.Weight * of(one.Row)) / mass : null;
    }

    private bool CouldMatch(Season season)
    {
        var hasSameGoods = season.Goods.Select(good => good.Name).ToHashSet().SetEquals(goods);
        var needsNesting = !shape.IsNested && season.Nesting != 0;
        var hasOtherLength = Math.Abs(season.Start(season.Periods.Count) - days) > Rounding;
        var alwaysHasBuyers = season.Periods.All(period => period.Arrivals > 0);
        var hasShifters = TasteShifters.Terms + ArrivalShifters.Terms > 0;
        return !hasShifters && hasSameGoods && !needsNesting && !hasOtherLength && alwaysHasBuyers;
    }

    private List<Piece> Pieces(Season season)
    {
        var starts = Dense.Vector(season.Periods.Count + 1, season.Start);
        List<Piece> pieces = [];
        for (var day = 0; day < days; day++)
        {
            for (var k = 0; k < season.Periods.Count; k++)
            {
                var overlap = Math.Min(starts[k + 1], day + 1) - Math.Max(starts[k], day);
                if (overlap > Rounding)
                {
                    pieces.Add(new Piece(day, season.Periods[k]));
                }
            }
        }

        return pieces;
    }

    /// <summary>The polynomial that is nearest to the days' log arrival rates, by least squares.</summary>
    private double[] FitArrivals(Piece[] daily)
    {
        var powers = daily.Select(piece => Powers(piece.Day)).ToArray();
        var regressors = Dense.Matrix(days, shape.ArrivalDegree + 1, (day, power) => powers[day][power]);
        double[] logRates = [.. daily.Select(piece => Math.Log(piece.Period.Arrivals))];
        return regressors.LeftInverse().Times(logRates);
    }

    /// <summary>A stretch of a day that one period covers.</summary>
    private sealed record Piece(int Day, Period Period);
}
