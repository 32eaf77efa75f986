using static Counteroffer.Model.Numerics.LaneRows;
using Lanes = Counteroffer.Model.Numerics.NativeLanes;

namespace Counteroffer.Model.Perishable;

/// <summary>How fast each state's expectations grow with the time left: the right side of Theorem 1's equations.</summary>
internal sealed class ValueFlow
{
    // One thread's task. It is the same for any number of threads, and so is the result.
    private const int Block = 1024;

    private readonly Season season;
    private readonly Regime regime;
    private readonly ParallelOptions parallel;
    private readonly int[] sellerOf;
    private readonly double[][] onSale,
        markups;
    private readonly StageGames[] games;
    private readonly int goods,
        sellers;

    public ValueFlow(
        Season season,
        Regime regime,
        double tolerance,
        int threads = 1,
        CancellationToken cancellation = default
    )
    {
        (this.season, this.regime, goods, Table) = (season, regime, season.Goods.Count, new ValueTable(season));
        parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        sellers = regime == Regime.Competition ? season.Firms.Count : 1;
        sellerOf = [.. season.Goods.Select(good => sellers > 1 ? good.Firm : 0)];
        var (states, all) = (Table.States, Enumerable.Range(0, Table.Height));
        onSale =
        [
            .. sellerOf.Select(
                (_, j) => all.Select(state => state < states.Count && states.Stock(state, j) > 0 ? 1.0 : 0).ToArray()
            ),
        ];
        games =
        [
            .. Enumerable
                .Range(0, (Table.Height + Block - 1) / Block)
                .Select(_ => new StageGames(season, sellerOf, sellers, tolerance)),
        ];

        // Each state's last markups start its next game, so one branch of equilibria is followed. The planner's stay at zero.
        var first = regime == Regime.Planner ? 0 : (1 - season.Nesting) / season.Periods[^1].Alpha;
        markups = [.. Enumerable.Range(0, sellers).Select(_ => Enumerable.Repeat(first, Table.Height).ToArray())];
    }

    public ValueTable Table { get; }

    /// <summary>Does some work on each block of states, given its number, first state and length.</summary>
    public T[] ForBlocks<T>(Func<int, int, int, T> work)
    {
        var results = new T[games.Length];
        void Do(int block) =>
            results[block] = work(block, block * Block, Math.Min(Block, Table.Height - (block * Block)));
        if (results.Length > 1 && parallel.MaxDegreeOfParallelism > 1)
        {
            Parallel.For(0, results.Length, parallel, Do);
            return results;
        }

        for (var block = 0; block < results.Length; block++)
        {
            parallel.CancellationToken.ThrowIfCancellationRequested();
            Do(block);
        }

        return results;
    }

    /// <summary>Fills in the rates, and the prices if asked. Returns a state whose game failed, or null.</summary>
    /// <param name="period">Demand at this instant.</param>
    /// <param name="values">Laid out by the <see cref="Table"/>.</param>
    /// <param name="rates">Laid out as the values are.</param>
    /// <param name="prices">By state and then good.</param>
    /// <param name="probe">Whether a game also fails if a search finds it a second equilibrium.</param>
    public int? Rates(Period period, double[] values, double[] rates, double[]? prices = null, bool probe = false) =>
        ForBlocks<int?>(
                (block, start, length) =>
                {
                    var batch = games[block];
                    for (var first = start; first < start + length; first += Size)
                    {
                        if (Play(batch, first, period.Alpha, values) is >= 0 and var failed)
                        {
                            return first + failed;
                        }

                        WriteRates(batch, first, period.Arrivals, values, rates);
                        if (prices is not null)
                        {
                            WritePrices(batch, first, prices);
                        }

                        if (probe && sellers > 1 && batch.FindAnother(period.Alpha) is >= 0 and var twofold)
                        {
                            return first + twofold;
                        }
                    }

                    return null;
                }
            )
            .Min();

    private int Play(StageGames batch, int first, double alpha, double[] values)
    {
        batch.Scarcity.Clear();
        for (var j = 0; j < goods; j++)
        {
            At(onSale[j], first).CopyTo(batch.OnSale[j]);
            for (var k = 0; k < goods; k++)
            {
                AddLoss(batch.Scarcity[(sellerOf[k] * goods) + j], j, Table.Start(k) + first);
            }

            if (regime == Regime.Planner)
            {
                AddLoss(batch.Scarcity[j], j, Table.Start(Table.Columns - 1) + first);
            }
        }

        for (var f = 0; f < sellers; f++)
        {
            At(markups[f], first).CopyTo(batch.Markups[f]);
        }

        if (regime == Regime.Planner)
        {
            batch.Post(alpha);
            return -1;
        }

        // A search that failed must not start the next one, which could then end on another branch.
        var failed = batch.Solve(alpha);
        for (var f = 0; f < sellers && failed < 0; f++)
        {
            batch.Markups[f].CopyTo(At(markups[f], first));
        }

        return failed;

        void AddLoss(Span<Lanes> loss, int good, int place)
        {
            Span<Lanes> here = At(values, place),
                below = At(values, place - Table.States.Stride(good)),
                isThere = batch.OnSale[good];
            for (var v = 0; v < Vectors; v++)
            {
                loss[v] += isThere[v] * (here[v] - below[v]);
            }
        }
    }

    private void WriteRates(StageGames batch, int first, double arrivals, double[] values, double[] rates)
    {
        Span<Lanes> surplus = batch.Surplus,
            gained = At(rates, Table.Start(Table.Columns - 1) + first),
            leaving = stackalloc Lanes[Vectors];
        for (var v = 0; v < Vectors; v++)
        {
            gained[v] = arrivals * surplus[v];
        }

        for (var j = 0; j < goods; j++)
        {
            Span<Lanes> share = batch.Shares[j],
                price = batch.Prices[j],
                revenue = At(rates, Table.Start(j) + first),
                sales = At(rates, Table.Start(goods + j) + first);
            for (var v = 0; v < Vectors; v++)
            {
                sales[v] = arrivals * share[v];
                revenue[v] = sales[v] * price[v];
            }

            At(rates, Table.Start((2 * goods) + j) + first).Clear();
            At(rates, Table.Start((3 * goods) + j) + first).Clear();
        }

        for (var j = 0; j < goods; j++)
        {
            Span<Lanes> share = batch.Shares[j],
                isThere = batch.OnSale[j];
            var (outside, stride) = (season.Goods[j].OutsideRate, Table.States.Stride(j));
            for (var v = 0; v < Vectors; v++)
            {
                leaving[v] = (arrivals * share[v]) + (outside * isThere[v]);
            }

            for (var (c, place) = (0, Table.Start(0) + first); c < Table.Columns; c++, place += Table.Height)
            {
                Span<Lanes> rate = At(rates, place),
                    here = At(values, place),
                    below = At(values, place - stride);
                for (var v = 0; v < Vectors; v++)
                {
                    rate[v] += leaving[v] * (below[v] - here[v]);
                }
            }
        }
    }

    private void WritePrices(StageGames batch, int first, double[] prices)
    {
        for (var j = 0; j < goods; j++)
        {
            var posted = batch.Prices.Numbers(j)[..Math.Min(Size, Table.States.Count - first)];
            for (var i = 0; i < posted.Length; i++)
            {
                prices[((first + i) * goods) + j] = onSale[j][first + i] > 0 ? posted[i] : double.NaN;
            }
        }
    }
}
