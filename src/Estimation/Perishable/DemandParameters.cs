using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Perishable;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// A season's demand as one vector: mean utilities, price sensitivities, nesting, and then the coefficients of the log
/// arrival rate.
/// </summary>
internal sealed class DemandParameters(IReadOnlyList<string> goods, int days, DemandShape shape)
{
    // How far apart two numbers may be and still differ by rounding alone.
    private const double Rounding = 1e-9;

    public IReadOnlyList<string> Names { get; } =
    [
        .. goods.Select(good => $"delta[{good}]"),
        .. Enumerable.Range(0, days).Where(day => day % shape.AlphaDays == 0).Select(day => Invariant($"alpha[{day}]")),
        .. shape.IsNested ? ["nesting"] : (string[])[],
        .. Enumerable.Range(0, shape.ArrivalDegree + 1).Select(power => Invariant($"arrivals[{power}]")),
    ];

    /// <summary>The place of the first arrival coefficient.</summary>
    public int Arrivals => Names.Count - shape.ArrivalDegree - 1;

    /// <summary>The place of σ; null for plain logit.</summary>
    public int? Nesting => shape.IsNested ? Arrivals - 1 : null;

    /// <summary>The place of a day's price sensitivity.</summary>
    public int Alpha(int day) => goods.Count + (day / shape.AlphaDays);

    /// <summary>What the arrival coefficients multiply on a day, in docs/perishable-goods.md (6).</summary>
    public double[] Powers(int day) =>
        Dense.Vector(shape.ArrivalDegree + 1, power => Math.Pow((double)day / (shape.DaysInUnit ?? days), power));

    /// <summary>The template's firms and goods under this demand, with one period a day.</summary>
    public Season Apply(Season template, double[] values)
    {
        var places = goods.Index().ToDictionary(good => good.Item, good => good.Index);
        var arrivals = values[Arrivals..];
        Period PeriodOf(int day) => new(1, Math.Exp(Powers(day).Dot(arrivals)), values[Alpha(day)]);
        return template with
        {
            Goods = [.. template.Goods.Select(good => good with { Utility = values[places[good.Name]] })],
            Periods = [.. Enumerable.Range(0, days).Select(PeriodOf)],
            Nesting = Nesting is { } place ? values[place] : 0,
        };
    }

    /// <summary>The inverse of <see cref="Apply"/>; null if the season's demand does not have this shape.</summary>
    public double[]? Vector(Season season)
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
        double[] values =
        [
            .. goods.Select(name => season.Goods.First(good => good.Name == name).Utility),
            .. daily.DistinctBy(piece => Alpha(piece.Day)).Select(piece => piece.Period.Alpha),
            .. nesting,
            .. arrivals,
        ];
        return pieces.All(IsReproduced) ? values : null;

        bool IsReproduced(Piece piece)
        {
            var arrivalGap = Math.Abs(Powers(piece.Day).Dot(arrivals) - Math.Log(piece.Period.Arrivals));
            var alphaGap = Math.Abs(values[Alpha(piece.Day)] - piece.Period.Alpha);
            return arrivalGap <= Rounding && alphaGap <= Rounding * Math.Abs(piece.Period.Alpha);
        }
    }

    private bool CouldMatch(Season season)
    {
        var hasSameGoods = season.Goods.Select(good => good.Name).ToHashSet().SetEquals(goods);
        var needsNesting = !shape.IsNested && season.Nesting != 0;
        var hasOtherLength = Math.Abs(season.Start(season.Periods.Count) - days) > Rounding;
        var alwaysHasBuyers = season.Periods.All(period => period.Arrivals > 0);
        return hasSameGoods && !needsNesting && !hasOtherLength && alwaysHasBuyers;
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
