using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Results;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The offer game's own charts, in the user's direction.</summary>
internal static class OfferCharts
{
    private const int Bins = 36;
    private const int MostFirms = 4;
    private const int SimulatedBuyers = 30_000;

    /// <summary>The data's distributions against those of the same buyers, played again and recorded in the same way.</summary>
    public static IEnumerable<Chart> Fit(OfferSample sample, Equilibrium equilibrium, ulong seed)
    {
        var copies = Enumerable
            .Range(0, Math.Clamp(SimulatedBuyers / sample.Buyers.Length, 1, 60))
            .Select(copy => OfferExperiments.Replay(sample, equilibrium, seed + (ulong)copy))
            .ToArray();
        var (scale, relative) = (sample.Data.Scale, sample.Specification.BuyerEffect);
        var (size, unit) = relative && scale.InLogs ? (100, " (%)") : (1, scale.InLogs ? " (log)" : "");
        var axis = (relative ? "Offer less the buyer's mean initial offer" : "Offer") + unit;
        double Shown(OfferData data, int buyer, double price) =>
            size
            * (scale.HigherIsBetter ? -1 : 1)
            * (price - (relative ? TensorPrimitives.Average(data.PricesOf(buyer)) : 0));
        Chart?[] charts =
        [
            Compare("initial-offers", "Initial offers", axis, (data, buyer) =>
                data.PricesOf(buyer).ToArray().Select(price => Shown(data, buyer, price))
            ),
            Compare("external-offers", "External offers", axis, (data, buyer) =>
                data.Asked[buyer] == OfferData.None ? [] : [Shown(data, buyer, data.ExternalPrices[buyer])]
            ),
            Improvements(
                Values(
                    (data, buyer) =>
                        data.Asked[buyer] == OfferData.None
                            ? []
                            : [(scale.InLogs ? 100 : 1) * data.ImprovementOf(buyer)]
                ),
                scale
            ),
        ];
        return charts.OfType<Chart>();

        (double[] Data, double[] Model) Values(Func<OfferData, int, IEnumerable<double>> of) =>
            (
                [.. sample.Buyers.SelectMany(buyer => of(sample.Data, buyer)).Order()],
                [
                    .. copies
                        .SelectMany(copy => Enumerable.Range(0, copy.Buyers).SelectMany(buyer => of(copy, buyer)))
                        .Order(),
                ]
            );

        Chart? Compare(string name, string title, string label, Func<OfferData, int, IEnumerable<double>> of) =>
            Densities($"fit-{name}", title, label, Values(of));
    }

    /// <summary>Each firm's initial markup against its cost, with external offers and under a ban, in the most common lineup.</summary>
    public static IEnumerable<Chart> Pricing(
        OfferGame game,
        Market market,
        PriceScale scale,
        bool pricesHaveLevel,
        ulong seed
    )
    {
        var common = market.Lineups.MaxBy(lineup => lineup.Share)!;
        var shown = market.RivalsKnown ? new Market([common with { Share = 1 }]) : market;
        var solver = game.Protocol.Solver(game, shown, draws: 16384, seed);
        var (allowed, banned) = (solver.Solve(game with { Ban = false }), solver.Solve(game with { Ban = true }));
        if (!allowed.Converged || !banned.Converged)
        {
            yield break;
        }

        var (size, unit, sign) = (scale.InLogs ? 100 : 1, scale.InLogs ? " (%)" : "", scale.HigherIsBetter ? -1 : 1);
        int[] types =
        [
            .. shown
                .Lineups.SelectMany(lineup => lineup.Types.Select(type => (type, lineup.Share)))
                .GroupBy(pair => pair.type)
                .OrderByDescending(group => group.Sum(pair => pair.Share))
                .Select(group => group.Key),
        ];
        var origin = pricesHaveLevel ? 0 : types.Average(type => game.Firms[type].Cost.Mean);
        var axis =
            (scale.HigherIsBetter ? "Break-even offer" : "Cost")
            + (pricesHaveLevel ? (scale.InLogs ? " (log)" : "") : $" less the mean{unit}");
        var who =
            (types.Length > MostFirms ? $" The {MostFirms} firms that make the most offers are shown." : "")
            + (
                market is { RivalsKnown: true, Lineups.Count: > 1 }
                    ? $" The lineup is the most common one, {EquilibriumResult.Label(game, common)}."
                    : ""
            );
        Series Curve(int place, string name, SeriesKind kind, Func<int, double, double> markup)
        {
            double[] costs =
            [
                .. Enumerable.Range(-40, 81).Select(step => game.Firms[types[place]].Cost.AtScore(step / 16.0)),
            ];
            var label =
                types.Length == 1 ? name
                : kind == SeriesKind.Line ? game.Firms[types[place]].Name
                : "";
            return new Series(
                label,
                kind,
                [.. costs.Select(cost => sign * (pricesHaveLevel ? 1 : size) * (cost - origin))],
                [.. costs.Select(cost => size * markup(types[place], cost))]
            )
            {
                Colour = types.Length == 1 ? null : place,
            };
        }

        double With(int type, double cost) => allowed.Pricing(0, type)!.Markup(cost);
        double Without(int type, double cost) => banned.Pricing(0, type)!.Markup(cost);
        var places = Enumerable.Range(0, Math.Min(types.Length, MostFirms)).ToArray();
        Series[] both =
        [
            .. places.SelectMany(place =>
                new[]
                {
                    Curve(place, "With external offers", SeriesKind.Line, With),
                    Curve(place, "Without", SeriesKind.DashedLine, Without),
                }
            ),
        ];
        yield return new Chart("pricing", "Initial markups", axis, $"Markup{unit}", both)
        {
            Caption = $"Solid with external offers, dashed under a ban; the two may be too close to tell apart.{who}",
        };
        Series[] gaps =
        [
            .. places.Select(place =>
                Curve(place, "Difference", SeriesKind.Line, (type, cost) => With(type, cost) - Without(type, cost))
            ),
        ];
        yield return new Chart(
            "pricing-difference",
            "What external offers add to initial markups",
            axis,
            $"With less without{unit}",
            gaps
        )
        {
            Caption = $"Above zero, a firm holds back at first because it may be asked again.{who}",
            Marks = [new Mark("", 0, IsVertical: false)],
        };
    }

    private static Chart? Densities(string name, string title, string axis, (double[] Data, double[] Model) sorted)
    {
        if (sorted.Data.Length < 10 || sorted.Model.Length < 10)
        {
            return null;
        }

        var low = Math.Min(
            SortedArrayStatistics.Quantile(sorted.Data, 0.003),
            SortedArrayStatistics.Quantile(sorted.Model, 0.003)
        );
        var width =
            (
                Math.Max(
                    SortedArrayStatistics.Quantile(sorted.Data, 0.997),
                    SortedArrayStatistics.Quantile(sorted.Model, 0.997)
                ) - low
            ) / Bins;
        double[] centres = [.. Enumerable.Range(0, Bins).Select(bin => low + ((bin + 0.5) * width))];
        double[] Density(double[] values) =>
            [
                .. centres.Select(centre =>
                    (ShareUpTo(values, centre + (width / 2)) - ShareUpTo(values, centre - (width / 2))) / width
                ),
            ];
        return width > 0
            ? new Chart(
                name,
                title,
                axis,
                "Density",
                [
                    new("Data", SeriesKind.Bars, centres, Density(sorted.Data)),
                    new("Model", SeriesKind.Line, centres, Density(sorted.Model)),
                ]
            )
            : null;
    }

    // Refusals pile up at zero, which a density cannot show.
    private static Chart? Improvements((double[] Data, double[] Model) sorted, PriceScale scale)
    {
        if (sorted.Data.Length < 10 || sorted.Model.Length < 10 || sorted.Data[^1] == 0)
        {
            return null;
        }

        var top = Math.Max(
            SortedArrayStatistics.Quantile(sorted.Data, 0.98),
            SortedArrayStatistics.Quantile(sorted.Model, 0.98)
        );
        double[] x = [.. Enumerable.Range(0, 121).Select(step => top * Math.Pow(step / 120.0, 2))];
        Series Curve(string name, SeriesKind kind, double[] values) =>
            new(name, kind, x, [.. x.Select(at => ShareUpTo(values, at))]);
        return new Chart(
            "fit-improvements",
            "Improvements",
            scale.InLogs ? "Improvement (%)" : "Improvement",
            "Share of requests at or below",
            [Curve("Data", SeriesKind.Line, sorted.Data), Curve("Model", SeriesKind.DashedLine, sorted.Model)]
        )
        {
            Caption = "Over recorded requests. The height at zero is the share that brought nothing.",
        };
    }

    private static double ShareUpTo(double[] sorted, double at) =>
        (double)~Array.BinarySearch(sorted, at, Comparer<double>.Create((value, limit) => value <= limit ? -1 : 1))
        / sorted.Length;
}
