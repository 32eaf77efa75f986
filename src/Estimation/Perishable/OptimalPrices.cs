using Counteroffer.Data;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>One product's price on one market-day.</summary>
/// <param name="Kind">Its market's place among the kinds of market.</param>
/// <param name="Slot">The place of its stocks and good in a <see cref="Snapshot"/>'s prices.</param>
internal readonly record struct PostedPrice(int Market, int Day, int Good, int Kind, int Slot, double LogPrice);

/// <summary>
/// The prices that firms would post at the data's days and stocks, by docs/perishable-goods.md (8). Markets whose
/// shifters are the same are of one kind, and each kind's game is solved from its highest stocks down.
/// </summary>
internal sealed class OptimalPrices
{
    // The steps that the solver chooses make the likelihood jump by about this share, which no search notices.
    private const double Tolerance = 1e-8;

    // In a parameter, as a share of its size. The error of the difference and that of rounding are then about equal.
    private const double Difference = 2e-7;

    // An estimate takes about a thousand solves of each kind. Past so many states times days, that is hours.
    private const double LargestSize = 2e7;

    // A trial with more buyers a day than this is far from any data, and would take the solver very many steps.
    private const double MostArrivals = 1e8;

    private readonly DemandParameters map;
    private readonly Bookings data;
    private readonly Lazy<(Kind[] Kinds, PostedPrice[] Posted)> layout;

    public OptimalPrices(Bookings data, DemandShape shape, DemandParameters map)
    {
        this.data = data;
        this.map = map;
        RequirePositive(data);

        // Markets that only give start values, as all segments together do, need not be few enough to solve.
        layout = new(() => Lay(shape));
    }

    public IReadOnlyList<PostedPrice> Posted => layout.Value.Posted;

    private Kind[] Kinds => layout.Value.Kinds;

    /// <summary>Null if a game has no unique equilibrium, or one with a price that is not positive.</summary>
    public PriceFit? At(double[] values, int threads)
    {
        var solutions = Workers.Map(Kinds.Length, threads, k =>
            Solve(SeasonOf(k, values), Kinds.Length > 1 ? 1 : threads)
        );
        if (solutions.Contains(null))
        {
            return null;
        }

        double[] optimal =
        [
            .. Posted.Select(one => Math.Log(solutions[one.Kind]!.Snapshots[one.Day].Prices[one.Slot])),
        ];
        return optimal.All(double.IsFinite)
            ? new PriceFit(data, Posted, optimal, map.PriceError!.Value, values, more =>
                Slopes(values, solutions!, more)
            )
            : null;
    }

    /// <summary>The game of each market, with room for its stocks; null if one has no unique equilibrium.</summary>
    public DynamicSolution[]? ByMarket(double[] values, int threads)
    {
        var solutions = Kinds.Select((_, k) => Solve(SeasonOf(k, values), threads)).ToArray();
        var kindOf = Kinds.SelectMany((kind, k) => kind.Markets.Select(market => (market, k))).ToDictionary();
        return solutions.Contains(null) ? null : [.. data.Markets.Select((_, market) => solutions[kindOf[market]]!)];
    }

    private static DynamicSolution? Solve(Season season, int threads)
    {
        if (!season.Periods.All(period => period is { Arrivals: > 0 and < MostArrivals, Alpha: > 0 }))
        {
            return null;
        }

        var solution = DynamicSolver.Solve(season, Regime.Competition, Tolerance, threads);
        return solution.Breakdown is null ? solution : null;
    }

    private static void RequirePositive(Bookings data)
    {
        var count = data.Rows.Sum(one => one.Row.Prices.Where((price, j) => one.Row.IsOnSale(j) && price <= 0).Count());
        if (count > 0)
        {
            throw new InputException(
                Invariant($"{count} prices are zero or negative, and without searches prices are fitted in logs. ")
                    + "Correct them, or remove their rows."
            );
        }
    }

    private static bool HaveSameDemand(Season one, Season other) =>
        one.Nesting == other.Nesting
        && one.Goods.SequenceEqual(other.Goods)
        && one.Periods.SequenceEqual(other.Periods);

    private Season SeasonOf(int kind, double[] values) =>
        map.Apply(Kinds[kind].Template, values, [(Kinds[kind].Example, 1)]);

    /// <summary>Of each optimal log price, by parameter and then price. NaN where a nearby game fails.</summary>
    private double[][] Slopes(double[] values, DynamicSolution[] solutions, int threads)
    {
        var here = Workers.Map(Kinds.Length, threads, k => FixedSteps.Prices(solutions[k].Season, solutions[k]));
        return Workers.Map(values.Length, threads, SlopesIn);

        double[] SlopesIn(int parameter)
        {
            double[] moved = [.. values];
            moved[parameter] += Difference * Size(parameter, values);
            var change = moved[parameter] - values[parameter];
            var there = new double[Kinds.Length][][];
            for (var k = 0; k < there.Length; k++)
            {
                var season = SeasonOf(k, moved);
                there[k] = (
                    HaveSameDemand(season, solutions[k].Season) ? here[k] : FixedSteps.Prices(season, solutions[k])
                )!;
            }

            double Slope(PostedPrice one) =>
                Math.Log(there[one.Kind]?[one.Day][one.Slot] / here[one.Kind]?[one.Day][one.Slot] ?? double.NaN)
                / change;
            return [.. Posted.Select(Slope)];
        }
    }

    /// <summary>The change in a parameter that moves a utility or a log rate by about 1.</summary>
    private double Size(int parameter, double[] values)
    {
        if (parameter >= map.Alpha(0) && parameter <= map.Alpha(data.Days - 1))
        {
            return values[parameter];
        }

        var shifters = map.TasteShifters;
        var terms = Kinds
            .SelectMany(kind => kind.Example.Extras)
            .SelectMany(cells => Enumerable.Range(0, shifters.Terms).Select(term => shifters.Term(term, cells)));
        var largest = terms.Where(term => term.Place == parameter).Select(term => Math.Abs(term.Value));
        return largest.DefaultIfEmpty().Max() is > 0 and var size ? 1 / size : 1;
    }

    private (Kind[] Kinds, PostedPrice[] Posted) Lay(DemandShape shape)
    {
        var examples = data.Markets.Select((_, market) => Example(market, shape)).ToArray();
        string KeyOf(int market) =>
            string.Join(';', examples[market].Extras.Select(cells => string.Join(' ', cells ?? [])));

        var groups = Enumerable.Range(0, examples.Length).GroupBy(KeyOf);
        Kind[] kinds =
        [
            .. groups.Select(own => new Kind([.. own], examples[own.First()], Template(own, shape.Sellers!))),
        ];
        var size = kinds.Sum(kind => Inventories.Size(kind.Template)) * data.Days;
        if (size > LargestSize)
        {
            throw new InputException(
                Invariant($"Without searches the game is solved at every trial, for {kinds.Length} kinds of market. ")
                    + Invariant($"That is {size:N0} inventory states times days, and the limit is {LargestSize:N0}. ")
                    + "Give searches, or use fewer products, days, covariates or fixed effects."
            );
        }

        return (kinds, [.. kinds.SelectMany(PricesOf)]);
    }

    private Season Template(IEnumerable<int> markets, Season sellers)
    {
        MarketDay[] rows = [.. markets.SelectMany(market => data.Markets[market])];
        return sellers with
        {
            Goods = [.. sellers.Goods.Select((good, j) => good with { Capacity = rows.Max(row => row.Stocks[j]) })],
        };
    }

    private IEnumerable<PostedPrice> PricesOf(Kind kind, int place)
    {
        var states = new Inventories(kind.Template);
        var goods = data.Goods.Count;
        foreach (var market in kind.Markets)
        {
            foreach (var row in data.Markets[market])
            {
                var first = states.State(row.Stocks) * goods;
                foreach (var j in Enumerable.Range(0, goods).Where(row.IsOnSale))
                {
                    yield return new PostedPrice(market, row.Day, j, place, first + j, Math.Log(row.Prices[j]));
                }
            }
        }
    }

    /// <summary>A day on which every good is on sale, with the market's shifters.</summary>
    private MarketDay Example(int market, DemandShape shape)
    {
        var days = data.Markets[market];
        var goods = data.Goods.Count;

        var example = new MarketDay(0, 0, new double[goods], [.. Enumerable.Repeat(1, goods)], new int[goods]);
        if (days[0].Extras.Length == 0)
        {
            return example;
        }

        double[]? CellsOf(int good)
        {
            var cells = days.Select(row => row.Extras[good]).OfType<double[]>().ToArray();
            var changing = shape
                .TasteShifters.Concat(shape.ArrivalShifters)
                .FirstOrDefault(shifter => cells.Any(own => own[shifter.Column] != cells[0][shifter.Column]));
            return changing is null
                ? cells.FirstOrDefault()
                : throw new InputException(
                    Invariant($"The column of {changing.Name} changes from day to day in market number {market + 1}. ")
                        + "Without searches, firms must know a market's demand all season. Remove the column."
                );
        }

        return example with
        {
            Extras = [.. Enumerable.Range(0, goods).Select(CellsOf)],
        };
    }

    /// <summary>Markets that have the same demand.</summary>
    /// <param name="Example">A day that has their shifters.</param>
    /// <param name="Template">Its capacities are their highest stocks.</param>
    private sealed record Kind(int[] Markets, MarketDay Example, Season Template);
}
