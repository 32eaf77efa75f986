namespace Counteroffer.Model.Perishable;

/// <summary>Stocks that a season starts from with some chance.</summary>
internal sealed record Opening(int[] Stocks, double Chance);

/// <summary>
/// Follows the chances of all states forwards from the start, while prices are set at every instant. The season is
/// cut into pieces, and each state keeps the price of a piece's middle throughout it. The error is of second order in a
/// piece's length.
/// </summary>
internal sealed class DynamicPath
{
    /// <summary>The most states times instants whose prices are kept, which is about half a gigabyte.</summary>
    public const double LargestSize = 1e7;

    // With so many pieces in a season, the paths add up to the solver's totals within a few parts in a thousand.
    private const int FewestPieces = 60;

    // Steps that end at every half piece are short, so their error is far below that of the pieces.
    private const double Tolerance = 1e-5;

    // Keeps the clock running when nothing can be sold.
    private const double SlowestClock = 1e-9;

    // The season in half pieces.
    private readonly DynamicSolution solution;
    private readonly int goods;
    private readonly SalesTally tally;
    private readonly double[] chances;

    // In the current piece and per unit of time, by state; sales and leaving units also by good.
    private readonly double[] sales;
    private readonly double[] leaving;
    private readonly double[] surplus;

    private DynamicPath(DynamicSolution solution, IReadOnlyList<Opening> openings)
    {
        this.solution = solution;
        goods = solution.Season.Goods.Count;
        tally = new SalesTally(goods);
        chances = new double[solution.States.Count];
        foreach (var (stocks, chance) in openings)
        {
            chances[solution.States.State(stocks)] += chance;
        }

        sales = new double[chances.Length * goods];
        leaving = new double[sales.Length];
        surplus = new double[chances.Length];
    }

    public static double Size(Season season) => Inventories.Size(season) * season.Periods.Count * Halves(season);

    /// <summary>By period; null if the game has no unique equilibrium.</summary>
    /// <param name="openings">The stocks that it may start from, none above the capacities; null for those.</param>
    public static IReadOnlyList<PeriodFigures>? Of(
        Season season,
        Regime regime,
        int threads = 1,
        IReadOnlyList<Opening>? openings = null,
        CancellationToken cancellation = default
    )
    {
        openings ??= [new([.. season.Goods.Select(good => good.Capacity)], Chance: 1)];
        var halves = Halves(season);
        var cut = season.Periods.SelectMany(one =>
            Enumerable.Repeat(one with { Length = one.Length / halves }, halves)
        );
        var solution = DynamicSolver.Solve(
            season with
            {
                Periods = [.. cut],
            },
            regime,
            Tolerance,
            threads,
            cancellation
        );
        if (solution.Breakdown is not null)
        {
            return null;
        }

        var path = new DynamicPath(solution, openings);
        var recorder = new PathRecorder(season, openings.Sum(one => one.Chance * one.Stocks.Sum()));
        for (var start = 0; start < solution.Snapshots.Count; start += halves)
        {
            cancellation.ThrowIfCancellationRequested();
            path.Post(start, recorder, countsTrap: regime == Regime.Competition);
            for (var middle = start + 1; middle < start + halves; middle += 2)
            {
                path.Advance(middle);
            }

            recorder.EndPeriod(path.chances, path.tally);
        }

        return recorder.Periods;
    }

    /// <summary>The half pieces in one period.</summary>
    private static int Halves(Season season) => 2 * (int)Math.Ceiling((double)FewestPieces / season.Periods.Count);

    private void Post(int instant, PathRecorder recorder, bool countsTrap)
    {
        for (var state = 0; state < chances.Length; state++)
        {
            for (var j = 0; j < goods; j++)
            {
                if (chances[state] > SalesChain.Negligible && solution.States.Stock(state, j) > 0)
                {
                    var price = solution.Price(instant, state, j);
                    var isInTrap = countsTrap && price < solution.EfficientPrice(instant, state, j);
                    recorder.Post(chances[state], price, isInTrap);
                }
            }
        }
    }

    // By uniformization, as in a SalesChain.
    private void Advance(int middle)
    {
        var clock = SetRates(middle);
        var length = 2 * solution.Season.Periods[middle].Length;
        var parts = (int)Math.Ceiling(clock * length / SalesRates.MostEvents);
        var events = SalesRates.CountEvents(clock, length / parts);
        var timeInState = new double[chances.Length];
        for (var part = 0; part < parts; part++)
        {
            double[] moving = [.. chances];
            Array.Clear(chances);
            foreach (var (weight, time) in events)
            {
                // Stocks only fall, so going upwards moves each chance once.
                for (var state = 0; state < moving.Length; state++)
                {
                    if (moving[state] > SalesChain.Negligible)
                    {
                        chances[state] += weight * moving[state];
                        timeInState[state] += time * moving[state];
                        Move(moving, state, clock);
                    }
                }
            }
        }

        Tally(middle, timeInState);
    }

    /// <summary>Returns the fastest rate at which any state is left.</summary>
    private double SetRates(int instant)
    {
        var season = solution.Season;
        var (_, arrivals, alpha) = season.Periods[instant];
        var shares = new double[goods];
        var fastest = SlowestClock;
        for (var state = 0; state < chances.Length; state++)
        {
            // The utilities are turned into shares in place. A good that is sold out has no price.
            for (var j = 0; j < goods; j++)
            {
                var utility = season.Goods[j].Utility - (alpha * solution.Price(instant, state, j));
                shares[j] = double.IsNaN(utility) ? double.NegativeInfinity : utility;
            }

            surplus[state] = arrivals * NestedDemand.Shares(shares, season.Nesting, shares) / alpha;
            var total = 0.0;
            for (var j = 0; j < goods; j++)
            {
                var place = (state * goods) + j;
                sales[place] = arrivals * shares[j];
                leaving[place] = solution.States.Stock(state, j) > 0 ? sales[place] + season.Goods[j].OutsideRate : 0;
                total += leaving[place];
            }

            fastest = Math.Max(fastest, total);
        }

        return fastest;
    }

    /// <summary>What one event of the clock does to a state's chance.</summary>
    private void Move(double[] moving, int state, double clock)
    {
        var chance = moving[state];
        for (var j = 0; j < goods; j++)
        {
            var moved = chance * leaving[(state * goods) + j] / clock;
            if (moved > 0)
            {
                moving[state] -= moved;
                moving[state - solution.States.Stride(j)] += moved;
            }
        }
    }

    private void Tally(int instant, double[] timeInState)
    {
        for (var state = 0; state < timeInState.Length; state++)
        {
            tally.Surplus += timeInState[state] * surplus[state];
            for (var j = 0; j < goods; j++)
            {
                var sold = timeInState[state] * sales[(state * goods) + j];
                if (sold > 0)
                {
                    tally.Sales[j] += sold;
                    tally.Revenues[j] += sold * solution.Price(instant, state, j);
                }
            }
        }
    }
}
