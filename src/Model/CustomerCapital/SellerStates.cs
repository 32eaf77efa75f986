namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// An economy on its grid. A table holds one number for each state of a seller, and a place is an index into it.
/// It has a row for each size from 0, which stands for sellers who try to enter. A row holds every productivity of the
/// first aggregate state, then of the next. So one more customer moves a seller from a place to place + Width.
/// </summary>
internal sealed class SellerStates
{
    public SellerStates(Economy economy)
    {
        Economy = economy;
        Productivity = economy.Productivity();
        Aggregate = economy.Risk.Chain;
        Width = Productivity.Count * Aggregate.Count;
        Entrants = economy.EntrantsAreMedian ? AllAtMedian(Productivity.Count) : Productivity.Stationary();

        Economy[] byAggregateState = [.. Aggregate.Logs.Select(log => economy.After(economy.Risk.On, Math.Exp(log)))];
        Utilities = [.. byAggregateState.Select(shocked => shocked.Utility)];
        Costs = Table(place => CostAt(place, byAggregateState[StateOf(place)]));
        Jumps = ListJumps();
    }

    public Economy Economy { get; }

    public MarkovChain Productivity { get; }

    public MarkovChain Aggregate { get; }

    /// <summary>The length of a row.</summary>
    public int Width { get; }

    /// <summary>The length of a table.</summary>
    public int Count => (Economy.Sizes + 1) * Width;

    /// <summary>The chance of each productivity for an entrant.</summary>
    public double[] Entrants { get; }

    /// <summary>v, by aggregate state.</summary>
    public double[] Utilities { get; }

    /// <summary>The table of C(n; z, φ).</summary>
    public double[] Costs { get; }

    /// <summary>The shocks, as moves within a row.</summary>
    public (int From, int To, double Rate)[] Jumps { get; }

    /// <summary>n, the number of customers at a place in a table.</summary>
    public int SizeOf(int place) => place / Width;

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
    public double OverEntrants(int state, Func<int, double> of)
    {
        var firstPlace = state * Entrants.Length;
        return Entrants.Select((chance, z) => chance * of(firstPlace + z)).Sum();
    }

    /// <summary>Λ times a table: the change per year that shocks are expected to bring to each entry.</summary>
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

    private static double[] AllAtMedian(int productivities)
    {
        var chances = new double[productivities];
        chances[productivities / 2] = 1;
        return chances;
    }

    private double CostAt(int place, Economy shocked)
    {
        var size = SizeOf(place);
        if (size == 0)
        {
            return 0;
        }

        var logProductivity = Productivity.Logs[place % Productivity.Count];
        return Economy.FixedCost + shocked.VariableCost(size, logProductivity);
    }

    private (int From, int To, double Rate)[] ListJumps()
    {
        List<(int From, int To, double Rate)> jumps = [];
        for (var from = 0; from < Width; from++)
        {
            for (var to = 0; to < Width; to++)
            {
                var rate = JumpRate(from, to);
                if (rate > 0)
                {
                    jumps.Add((from, to, rate));
                }
            }
        }

        return [.. jumps];
    }

    // In continuous time, productivity and the aggregate state never jump at the same instant.
    private double JumpRate(int from, int to)
    {
        var (fromState, fromProductivity) = Math.DivRem(from, Productivity.Count);
        var (toState, toProductivity) = Math.DivRem(to, Productivity.Count);
        if (fromState == toState)
        {
            return Productivity.Rates[fromProductivity][toProductivity];
        }

        return fromProductivity == toProductivity ? Aggregate.Rates[fromState][toState] : 0;
    }
}
