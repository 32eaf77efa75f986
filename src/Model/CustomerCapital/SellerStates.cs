namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// An economy on its grid. A table over it has a row for each size from 0, which stands for sellers who try to enter.
/// A row holds every productivity of the first aggregate state, then of the next.
/// </summary>
internal sealed class SellerStates
{
    public SellerStates(Economy economy)
    {
        (Economy, Productivity, Aggregate) = (economy, economy.Productivity(), economy.Risk.Chain);
        var (kinds, worlds) = (
            Productivity.Count,
            Aggregate.Logs.Select(log => economy.After(economy.Risk.On, Math.Exp(log))).ToArray()
        );
        Width = kinds * Aggregate.Count;
        Entrants = economy.EntrantsAreMedian
            ? [.. Productivity.Logs.Select((_, z) => z == kinds / 2 ? 1.0 : 0)]
            : Productivity.Stationary();
        Utilities = [.. worlds.Select(world => world.Utility)];
        Costs = Table(i =>
            i < Width ? 0 : economy.FixedCost + worlds[StateOf(i)].VariableCost(i / Width, Productivity.Logs[i % kinds])
        );
        Jumps =
        [
            .. from start in Enumerable.Range(0, Width)
            from end in Enumerable.Range(0, Width)
            let rate = start / kinds == end / kinds ? Productivity.Rates[start % kinds][end % kinds]
            : start % kinds == end % kinds ? Aggregate.Rates[start / kinds][end / kinds]
            : 0
            where rate > 0
            select (start, end, rate),
        ];
    }

    public Economy Economy { get; }

    public MarkovChain Productivity { get; }

    public MarkovChain Aggregate { get; }

    /// <summary>The length of a row.</summary>
    public int Width { get; }

    /// <summary>The length of a table.</summary>
    public int Count => (Economy.Sizes + 1) * Width;

    /// <summary>πz.</summary>
    public double[] Entrants { get; }

    /// <summary>v, by aggregate state.</summary>
    public double[] Utilities { get; }

    /// <summary>The table of C(n; z, φ).</summary>
    public double[] Costs { get; }

    /// <summary>The shocks, as moves within a row.</summary>
    public (int From, int To, double Rate)[] Jumps { get; }

    /// <summary>The aggregate state of a place in a table.</summary>
    public int StateOf(int place) => place % Width / Productivity.Count;

    public double[] Table(Func<int, double> entry)
    {
        var table = new double[Count];
        for (var i = 0; i < table.Length; i++)
        {
            table[i] = entry(i);
        }

        return table;
    }

    /// <summary>The mean over entrants' productivities of something in row 0.</summary>
    public double OverEntrants(int state, Func<int, double> of) =>
        Entrants.Select((chance, z) => chance * of((state * Entrants.Length) + z)).Sum();

    /// <summary>The expected change per year, from shocks, of a table's entries.</summary>
    public double[] ShockDrift(double[] table)
    {
        var drift = new double[Count];
        for (var row = Width; row < Count; row += Width)
        {
            foreach (var (from, to, rate) in Jumps)
            {
                drift[row + from] += rate * (table[row + to] - table[row + from]);
            }
        }

        return drift;
    }
}
