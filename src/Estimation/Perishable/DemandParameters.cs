using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Perishable;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>A season's demand as one vector: mean utilities, price sensitivities, nesting, and then the log arrival rate's polynomial.</summary>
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

    /// <summary>What the arrival coefficients multiply on a day.</summary>
    public double[] Powers(int day) =>
        Dense.Vector(shape.ArrivalDegree + 1, power => Math.Pow((double)day / days, power));

    /// <summary>The template's firms and goods under this demand, with one period a day.</summary>
    public Season Apply(Season template, double[] values)
    {
        var places = goods.Index().ToDictionary(good => good.Item, good => good.Index);
        return template with
        {
            Goods = [.. template.Goods.Select(good => good with { Utility = values[places[good.Name]] })],
            Periods =
            [
                .. Enumerable
                    .Range(0, days)
                    .Select(day => new Period(1, Math.Exp(Powers(day).Dot(values[Arrivals..])), values[Alpha(day)])),
            ],
            Nesting = Nesting is { } place ? values[place] : 0,
        };
    }

    /// <summary>The inverse of <see cref="Apply"/>; null if the season's demand does not have this shape.</summary>
    public double[]? Vector(Season season)
    {
        if (
            !season.Goods.Select(good => good.Name).ToHashSet().SetEquals(goods)
            || (!shape.IsNested && season.Nesting != 0)
            || Math.Abs(season.Start(season.Periods.Count) - days) > Rounding
            || season.Periods.Any(period => !(period.Arrivals > 0))
        )
        {
            return null;
        }

        // Each stretch of a day that one period covers.
        var starts = Dense.Vector(season.Periods.Count + 1, season.Start);
        (int Day, Period Period)[] pieces =
        [
            .. from day in Enumerable.Range(0, days)
            from k in Enumerable.Range(0, season.Periods.Count)
            where Math.Min(starts[k + 1], day + 1) - Math.Max(starts[k], day) > Rounding
            select (day, season.Periods[k]),
        ];
        var daily = pieces.DistinctBy(piece => piece.Day).ToArray();
        var powers = daily.Select(piece => Powers(piece.Day)).ToArray();
        var arrivals = Dense
            .Matrix(days, shape.ArrivalDegree + 1, (day, power) => powers[day][power])
            .LeftInverse()
            .Times([.. daily.Select(piece => Math.Log(piece.Period.Arrivals))]);
        double[] values =
        [
            .. goods.Select(name => season.Goods.First(good => good.Name == name).Utility),
            .. daily.DistinctBy(piece => Alpha(piece.Day)).Select(piece => piece.Period.Alpha),
            .. shape.IsNested ? [season.Nesting] : (double[])[],
            .. arrivals,
        ];
        return pieces.All(piece =>
            Math.Abs(powers[piece.Day].Dot(arrivals) - Math.Log(piece.Period.Arrivals)) <= Rounding
            && Math.Abs(values[Alpha(piece.Day)] - piece.Period.Alpha) <= Rounding * Math.Abs(piece.Period.Alpha)
        )
            ? values
            : null;
    }
}
