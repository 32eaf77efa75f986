namespace Counteroffer.Model.Perishable;

/// <summary>
/// Integrates every state's values back from the deadline, by docs/perishable-goods.md (5). In each period, from the
/// last to the first, it takes these steps:
/// <list type="number">
/// <item>Solve the stage games under the period's demand (<see cref="ValueFlow"/>).</item>
/// <item>Step back to the period's start, as far at a time as the error allows (<see cref="DormandPrince"/>).</item>
/// <item>In some periods, search the games for second equilibria (<see cref="SecondEquilibria"/>).</item>
/// <item>Keep the prices and values as a <see cref="Snapshot"/>.</item>
/// </list>
/// </summary>
internal sealed class DynamicSolver
{
    /// <summary>Tight enough that a breakdown belongs to the game, and not to the steps.</summary>
    public const double DefaultTolerance = 1e-7;

    // How many times in a season every game is searched for a second equilibrium.
    private const int Probes = 10;

    // The first step is so short that only this many buyers are expected in it.
    private const double FirstStepArrivals = 0.1;

    // A step that fails although so few events are expected in it has met a jump, which no shorter step would cross.
    private const double FewestEvents = 1e-7;

    // The error grows with the fifth power of the step. The next step aims a little below the tolerance, and differs
    // from the last by a bounded factor.
    private const double ErrorExponent = 0.2;
    private const double Safety = 0.9;
    private const double LeastStepFactor = 0.2;
    private const double MostStepFactor = 4;

    private const string NoneNear = "the stage game has no regular equilibrium near the one that holds just after";
    private const string Folds =
        "the stage game loses uniqueness: its equilibrium folds, and prices would have to jump";
    private const string Several = "the stage game has more than one equilibrium";

    private readonly Season season;
    private readonly double tolerance;
    private readonly ValueTable table;
    private readonly DormandPrince integrator;
    private readonly Snapshot[] snapshots;
    private readonly List<double>[] stepLengths;
    private double wantedStep;
    private int steps;
    private double worstError;

    private DynamicSolver(Season season, Regime regime, double tolerance, int threads, CancellationToken cancellation)
    {
        this.season = season;
        this.tolerance = tolerance;
        var flow = new ValueFlow(season, regime, tolerance, threads, cancellation);
        table = flow.Table;
        integrator = new DormandPrince(flow);
        snapshots = new Snapshot[season.Periods.Count];
        stepLengths = [.. season.Periods.Select(_ => new List<double>())];
        wantedStep = FirstStepArrivals / season.Periods[^1].Arrivals;
    }

    /// <summary>The memory that a solve needs.</summary>
    public static double Bytes(Season season)
    {
        // The integrator holds nine tables and the snapshots one for each period. The extra ones cover the workings.
        const int Tables = 10;
        var snapshotCount = season.Periods.Count + 3;
        var snapshotWidth = season.Goods.Count + season.Firms.Count + 1;
        var inTables = Tables * ValueTable.Size(season);
        var inSnapshots = Inventories.Size(season) * snapshotCount * snapshotWidth;
        return sizeof(double) * (inTables + inSnapshots);
    }

    /// <param name="season">What is sold, and to whom.</param>
    /// <param name="regime">Who sets prices.</param>
    /// <param name="tolerance">
    /// For one step's error in a value, as a share of that value plus its unit (1/α for money, the capacity for units).
    /// </param>
    /// <param name="threads">They do not change the result.</param>
    /// <param name="cancellation">Stops the solve.</param>
    public static DynamicSolution Solve(
        Season season,
        Regime regime,
        double tolerance = DefaultTolerance,
        int threads = 1,
        CancellationToken cancellation = default
    )
    {
        var solution = new DynamicSolver(season, regime, tolerance, threads, cancellation).Integrate();

        // Rough steps can put a game past a fold that the true values never reach, so only tight ones may report it.
        if (solution.Breakdown is not null && tolerance > DefaultTolerance)
        {
            return new DynamicSolver(season, regime, DefaultTolerance, threads, cancellation).Integrate();
        }

        return solution;
    }

    private DynamicSolution Integrate()
    {
        for (var p = snapshots.Length - 1; p >= 0; p--)
        {
            if (SolvePeriod(p) is { } breakdown)
            {
                return new DynamicSolution(season, table.States, [], null, breakdown, steps, worstError);
            }
        }

        var outcomes = table.Outcomes(integrator.Values);
        return new DynamicSolution(season, table.States, snapshots, outcomes, null, steps, worstError)
        {
            StepLengths = stepLengths,
        };
    }

    private Breakdown? SolvePeriod(int p)
    {
        var period = season.Periods[p];
        if (integrator.Enter(period) is { } failed)
        {
            return BreakdownAt(p, period.Length, failed, NoneNear);
        }

        var prices = new double[table.States.Count * season.Goods.Count];
        if (StepToStart(p, prices) is { } fold)
        {
            return fold;
        }

        if (ShouldProbe(p) && integrator.Probe(period) is { } twofold)
        {
            return BreakdownAt(p, 0, twofold, Several);
        }

        snapshots[p] = new Snapshot(prices, table.ByFirm(integrator.Values));
        return null;
    }

    /// <summary>Moves the values from a period's end to its start, and fills in the prices there.</summary>
    private Breakdown? StepToStart(int p, double[] prices)
    {
        var period = season.Periods[p];
        var left = period.Length;
        while (left > 0)
        {
            // The rest of the period is cut into equal steps, so that the last is no sliver.
            var step = left / Math.Max(1, Math.Ceiling(left / wantedStep));
            var reachesStart = step == left;
            var (error, state) = integrator.Try(period, step, reachesStart ? prices : null);
            var factor = Safety * Math.Pow(tolerance / error, ErrorExponent);
            wantedStep = step * Math.Clamp(factor, LeastStepFactor, MostStepFactor);
            if (error <= tolerance)
            {
                integrator.Accept();
                stepLengths[p].Add(step);
                left -= step;
                steps++;
                worstError = Math.Max(worstError, error);
            }
            else if (!CanShorten(step, period))
            {
                return BreakdownAt(p, left, state, Folds);
            }
        }

        return null;
    }

    private bool CanShorten(double step, Period period)
    {
        var eventRate = period.Arrivals + season.Goods.Sum(good => good.OutsideRate);
        return step * eventRate > FewestEvents;
    }

    private bool ShouldProbe(int p)
    {
        var periodsBetweenProbes = (snapshots.Length + Probes - 1) / Probes;
        return p % periodsBetweenProbes == 0;
    }

    private Breakdown BreakdownAt(int p, double timeIntoPeriod, int state, string reason) =>
        new(season.Start(p) + timeIntoPeriod, table.States.Stocks(state), reason);
}
