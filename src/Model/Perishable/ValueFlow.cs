using static Counteroffer.Model.Numerics.LaneRows;
using Lanes = Counteroffer.Model.Numerics.NativeLanes;

namespace Counteroffer.Model.Perishable;

/// <summary>
/// How fast each state's expectations grow with the time left: the right side of Theorem 1's equations, which are
/// docs/perishable-goods.md (5). States are cut into blocks for the threads, and blocks into batches for the processor.
/// </summary>
internal sealed class ValueFlow
{
    // The states in one thread's task. It is the same for any number of threads, and so is the result.
    private const int BlockSize = 1024;

    private readonly Season season;
    private readonly Regime regime;
    private readonly ParallelOptions parallel;
    private readonly int goods;

    // A seller is whoever sets prices: a firm under competition, and otherwise the one who sets them all.
    private readonly int sellers;
    private readonly int[] sellerOf;

    // By good and then state: 1, or 0 where it is sold out.
    private readonly double[][] onSale;

    // By seller and then state. Each state's last markups start its next game, so one branch of equilibria is followed.
    private readonly double[][] markups;

    // By block.
    private readonly StageGames[] games;

    public ValueFlow(
        Season season,
        Regime regime,
        double tolerance,
        int threads = 1,
        CancellationToken cancellation = default
    )
    {
        this.season = season;
        this.regime = regime;
        parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        Table = new ValueTable(season);
        goods = season.Goods.Count;
        sellers = regime == Regime.Competition ? season.Firms.Count : 1;
        sellerOf = [.. season.Goods.Select(good => sellers > 1 ? good.Firm : 0)];
        onSale = [.. Enumerable.Range(0, goods).Select(WhereOnSale)];

        var blocks = (Table.Height + BlockSize - 1) / BlockSize;
        games = [.. Enumerable.Range(0, blocks).Select(_ => new StageGames(season, sellerOf, sellers, tolerance))];

        // The planner's markups stay at zero.
        var start = regime == Regime.Planner ? 0 : (1 - season.Nesting) / season.Periods[^1].Alpha;
        markups = [.. Enumerable.Range(0, sellers).Select(_ => Enumerable.Repeat(start, Table.Height).ToArray())];
    }

    public ValueTable Table { get; }

    /// <summary>Does some work on each block of states, given its number, first state and length.</summary>
    public T[] ForBlocks<T>(Func<int, int, int, T> work)
    {
        var results = new T[games.Length];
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

        void Do(int block)
        {
            var first = block * BlockSize;
            results[block] = work(block, first, Math.Min(BlockSize, Table.Height - first));
        }
    }

    /// <summary>Fills in the rates, and the prices if asked. Returns a state whose game failed, or null.</summary>
    /// <param name="period">Demand at this instant.</param>
    /// <param name="values">Laid out by the <see cref="Table"/>.</param>
    /// <param name="rates">Laid out as the values are.</param>
    /// <param name="prices">By state and then good.</param>
    /// <param name="probe">Whether a game also fails if a search finds it a second equilibrium.</param>
    public int? Rates(Period period, double[] values, double[] rates, double[]? prices = null, bool probe = false)
    {
        return ForBlocks(RatesOfBlock).Min();

        int? RatesOfBlock(int block, int start, int length)
        {
            var batch = games[block];
            for (var first = start; first < start + length; first += Size)
            {
                LoadScarcity(batch, first, values);
                var failed = Play(batch, first, period.Alpha);
                if (failed >= 0)
                {
                    return first + failed;
                }

                WriteFlows(batch.Markets, first, period.Arrivals, rates);
                AddJumps(batch.Markets, first, period.Arrivals, values, rates);
                if (prices is not null)
                {
                    WritePrices(batch.Markets, first, prices);
                }

                var twofold = probe && sellers > 1 ? SecondEquilibria.Find(batch, period.Alpha, season.Nesting) : -1;
                if (twofold >= 0)
                {
                    return first + twofold;
                }
            }

            return null;
        }
    }

    private double[] WhereOnSale(int good)
    {
        var flags = new double[Table.Height];
        for (var state = 0; state < Table.States.Count; state++)
        {
            flags[state] = Table.States.Stock(state, good) > 0 ? 1 : 0;
        }

        return flags;
    }

    // docs/perishable-goods.md (3): a seller's scarcity effect is the later revenue that all its goods lose by a sale.
    // The planner also counts the surplus that later buyers lose.
    private void LoadScarcity(StageGames batch, int first, double[] values)
    {
        batch.Scarcity.Clear();
        for (var j = 0; j < goods; j++)
        {
            At(onSale[j], first).CopyTo(batch.Markets.OnSale[j]);
            for (var k = 0; k < goods; k++)
            {
                AddLoss(sellerOf[k], j, Table.RevenueStart(k));
            }

            if (regime == Regime.Planner)
            {
                AddLoss(0, j, Table.SurplusStart);
            }
        }

        void AddLoss(int seller, int good, int columnStart)
        {
            var loss = batch.Scarcity[(seller * goods) + good];
            var now = At(values, columnStart + first);
            var afterSale = At(values, columnStart + first - Table.States.Stride(good));
            var isOnSale = batch.Markets.OnSale[good];
            for (var v = 0; v < Vectors; v++)
            {
                loss[v] += isOnSale[v] * (now[v] - afterSale[v]);
            }
        }
    }

    /// <summary>Sets a batch's prices. Returns the first of its games that failed, or −1.</summary>
    private int Play(StageGames batch, int first, double alpha)
    {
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
        if (failed < 0)
        {
            for (var f = 0; f < sellers; f++)
            {
                batch.Markups[f].CopyTo(At(markups[f], first));
            }
        }

        return failed;
    }

    // The first term of docs/perishable-goods.md (5): what accrues per unit of time while stocks stay as they are.
    private void WriteFlows(StageMarkets markets, int first, double arrivals, double[] rates)
    {
        var surplus = markets.Surplus;
        var surplusRate = At(rates, Table.SurplusStart + first);
        for (var v = 0; v < Vectors; v++)
        {
            surplusRate[v] = arrivals * surplus[v];
        }

        for (var j = 0; j < goods; j++)
        {
            var share = markets.Shares[j];
            var price = markets.Prices[j];
            var revenueRate = At(rates, Table.RevenueStart(j) + first);
            var salesRate = At(rates, Table.SalesStart(j) + first);
            for (var v = 0; v < Vectors; v++)
            {
                salesRate[v] = arrivals * share[v];
                revenueRate[v] = salesRate[v] * price[v];
            }

            At(rates, Table.LeftStart(j) + first).Clear();
            At(rates, Table.SellOutStart(j) + first).Clear();
        }
    }

    // The second term of docs/perishable-goods.md (5): every expectation jumps when a unit leaves the stock.
    private void AddJumps(StageMarkets markets, int first, double arrivals, double[] values, double[] rates)
    {
        Span<Lanes> leaving = stackalloc Lanes[Vectors];
        for (var j = 0; j < goods; j++)
        {
            var share = markets.Shares[j];
            var isOnSale = markets.OnSale[j];
            var outsideRate = season.Goods[j].OutsideRate;
            for (var v = 0; v < Vectors; v++)
            {
                leaving[v] = (arrivals * share[v]) + (outsideRate * isOnSale[v]);
            }

            var stride = Table.States.Stride(j);
            for (var column = 0; column < Table.Columns; column++)
            {
                var place = Table.Start(column) + first;
                var rate = At(rates, place);
                var now = At(values, place);
                var afterSale = At(values, place - stride);
                for (var v = 0; v < Vectors; v++)
                {
                    rate[v] += leaving[v] * (afterSale[v] - now[v]);
                }
            }
        }
    }

    private void WritePrices(StageMarkets markets, int first, double[] prices)
    {
        // The last batch ends with empty states, which have no prices.
        var count = Math.Min(Size, Table.States.Count - first);
        for (var j = 0; j < goods; j++)
        {
            var posted = markets.Prices.Numbers(j)[..count];
            for (var i = 0; i < posted.Length; i++)
            {
                var state = first + i;
                prices[(state * goods) + j] = onSale[j][state] > 0 ? posted[i] : double.NaN;
            }
        }
    }
}
