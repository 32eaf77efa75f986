namespace Counteroffer.Model.Perishable;

/// <summary>Who sets prices.</summary>
internal enum Regime
{
    Competition,
    SingleFirm,
    Planner,
}

/// <summary>What a whole season is expected to bring, from full stocks. The lists are by good.</summary>
/// <param name="Sales">Units sold at a price, without outside bookings.</param>
/// <param name="Left">Units left at the deadline.</param>
/// <param name="SellOuts">The chance that none is left.</param>
internal sealed record SeasonOutcomes(
    IReadOnlyList<double> Revenues,
    IReadOnlyList<double> Sales,
    IReadOnlyList<double> Left,
    IReadOnlyList<double> SellOuts,
    double ConsumerSurplus
)
{
    public double Welfare => Revenues.Sum() + ConsumerSurplus;
}

/// <summary>Where a stage game stops having one equilibrium, so that there is no solution to report.</summary>
internal sealed record Breakdown(double Time, IReadOnlyList<int> Stocks, string Reason)
{
    public override string ToString() =>
        FormattableString.Invariant($"At time {Time:G6} with inventories ({string.Join(", ", Stocks)}), {Reason}.");
}

/// <summary>Prices and values in every state, at the start of one period.</summary>
/// <param name="Prices">By state and then good; NaN where it is sold out.</param>
/// <param name="Values">By state, each firm's expected revenue from then on, and then buyers' surplus.</param>
internal sealed record Snapshot(double[] Prices, double[] Values);

/// <summary>A season solved under one regime. After a <see cref="Breakdown"/>, nothing else may be read.</summary>
/// <param name="Residual">
/// The largest local error that the integrator accepted, relative to each quantity's scale.
/// </param>
internal sealed record DynamicSolution(
    Season Season,
    Inventories States,
    IReadOnlyList<Snapshot> Snapshots,
    SeasonOutcomes? Outcomes,
    Breakdown? Breakdown,
    int Steps,
    double Residual
)
{
    /// <summary>By period, the lengths of the integrator's steps, from the period's end to its start.</summary>
    public IReadOnlyList<IReadOnlyList<double>> StepLengths { get; init; } = [];

    // A snapshot has a value for each firm and one for buyers.
    private int Width => Season.Firms.Count + 1;

    public double Price(int period, int state, int good) =>
        Snapshots[period].Prices[(state * Season.Goods.Count) + good];

    public double Value(int period, int state, int firm) => Snapshots[period].Values[(state * Width) + firm];

    /// <summary>
    /// What a firm loses when a unit of a good is sold: its own or its competitor's scarcity effect, by
    /// docs/perishable-goods.md (3). NaN if the good is sold out.
    /// </summary>
    public double Scarcity(int period, int state, int firm, int good) =>
        States.Stock(state, good) > 0
            ? Value(period, state, firm) - Value(period, state - States.Stride(good), firm)
            : double.NaN;

    /// <summary>
    /// The welfare that selling a unit forgoes later, under this regime: what all firms and buyers lose together.
    /// A price below it is in the Bertrand scarcity trap.
    /// </summary>
    public double EfficientPrice(int period, int state, int good) =>
        Enumerable.Range(0, Width).Sum(column => Scarcity(period, state, column, good));
}
