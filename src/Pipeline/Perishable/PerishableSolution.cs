using System.Text.Json.Serialization;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>What one product is expected to bring over the season.</summary>
internal sealed record GoodFigures(
    string Product,
    string Firm,
    int Capacity,
    double Revenue,
    double Sales,
    double Left,
    double SellOut
);

/// <summary>How many states have a price in the trap, at the start of a period.</summary>
internal sealed record TrapCount(double Time, int States);

/// <summary>equilibrium.json for perishable goods.</summary>
/// <param name="Residual">The largest relative error of one step.</param>
/// <param name="FullStocks">Through time, while nothing is sold.</param>
/// <param name="Pricing">In every state, at time 0 and up to three later times. A large state space is thinned.</param>
internal sealed record PerishableSolution(
    bool Converged,
    double Residual,
    int Steps,
    int States,
    Breakdown? Breakdown,
    IReadOnlyDictionary<string, double>? Outcomes,
    IReadOnlyList<GoodFigures> Products,
    IReadOnlyList<TrapCount> Trap,
    IReadOnlyList<StatePrice> FullStocks,
    IReadOnlyList<StatePrice> Pricing,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    // These keep the list of prices by state to a size that can be opened.
    private const int MostStates = 12_000;
    private const int MostTimes = 4;

    /// <summary>The expected share of the prices posted at the periods' starts that are in the trap.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? PostedInTrap { get; init; }

    /// <summary>What each period is expected to bring. Null for a season that is too large to follow.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public TimePath? Path { get; init; }

    public static PerishableSolution Compute(Stage stage, Season season, double tolerance)
    {
        SeasonLimits.Check(season);
        stage.Progress(Invariant($"{Inventories.Size(season):N0} inventory states"));
        var threads = stage.Run.Threads;
        var solved = Of(DynamicSolver.Solve(season, Regime.Competition, tolerance, threads, stage.Cancellation));
        var isFollowed = solved.Converged && SeasonPaths.CanFollow(season);
        if (
            !isFollowed
            || DynamicPath.Of(season, Regime.Competition, threads, openings: null, stage.Cancellation)
                is not { } periods
        )
        {
            return solved;
        }

        return solved with
        {
            PostedInTrap = periods.Sum(period => period.InTrap) / periods.Sum(period => period.Posted),
            Path = SeasonPaths.Of(PerishableScenarioSettings.Competition, season, periods, countsTrap: true),
        };
    }

    public static PerishableSolution Of(DynamicSolution solution)
    {
        if (solution.Outcomes is not { } outcomes)
        {
            return Unsolved(solution);
        }

        var totals = new Dictionary<string, double>
        {
            ["revenue"] = outcomes.Revenues.Sum(),
            ["consumerSurplus"] = outcomes.ConsumerSurplus,
            ["welfare"] = outcomes.Welfare,
        };
        var states = solution.States;
        var periods = Enumerable.Range(0, solution.Season.Periods.Count);
        var stateGap = (states.Count + MostStates - 1) / MostStates;
        return new PerishableSolution(
            Converged: true,
            solution.Residual,
            solution.Steps,
            states.Count,
            Breakdown: null,
            totals,
            Products: [.. FiguresByGood(solution.Season, outcomes)],
            Trap: [.. periods.Select(period => CountTrapped(solution, period))],
            FullStocks: [.. periods.SelectMany(period => PricesIn(solution, period, states.Full))],
            Pricing: ListedPrices(solution, stateGap),
            Warnings: stateGap == 1 ? [] : [Invariant($"The list of prices by state holds one state in {stateGap}.")]
        );
    }

    public IEnumerable<Table> Tables()
    {
        if (!Converged)
        {
            return [];
        }

        var atStart = FullStocks.Where(row => row.Time == 0);
        Table[] path = Path is null ? [] : [TimePath.Table([Path], "equilibrium-path.csv", "Expected in each period")];
        return
        [
            ProductTable(),
            PriceTable("equilibrium-start.csv", "At time 0, with full stocks", atStart, isShown: true),
            PriceTable("equilibrium-states.csv", "Prices by state", Pricing, isShown: false),
            TrapTable(),
            .. path,
        ];
    }

    public IEnumerable<string> Summary()
    {
        if (Outcomes is null)
        {
            return ["There is no unique equilibrium."];
        }

        var revenue = Outcomes["revenue"];
        var surplus = Outcomes["consumerSurplus"];
        var percentTrapped = 100 * Trap.Average(row => row.States) / States;
        string[] posted = PostedInTrap is { } share
            ? [Invariant($"So are {100 * share:0.#}% of the prices that firms are expected to post.")]
            : [];
        return
        [
            Invariant($"Solved {States:N0} inventory states in {Steps} steps. ")
                + Invariant($"Expected revenue is {revenue:G6} and consumer surplus {surplus:G6}."),
            Invariant($"{percentTrapped:0.#}% of states, over all periods and however unlikely, ")
                + "are in the Bertrand scarcity trap: a price there is below the welfare that a sale forgoes.",
            .. posted,
        ];
    }

    public IEnumerable<Chart> Charts() => EquilibriumCharts.Of(this);

    private static PerishableSolution Unsolved(DynamicSolution solution) =>
        new(
            Converged: false,
            solution.Residual,
            solution.Steps,
            solution.States.Count,
            solution.Breakdown,
            Outcomes: null,
            Products: [],
            Trap: [],
            FullStocks: [],
            Pricing: [],
            Warnings:
            [
                $"{solution.Breakdown} Nothing is reported. A shorter horizon or less nesting may restore uniqueness.",
            ]
        );

    private static IEnumerable<GoodFigures> FiguresByGood(Season season, SeasonOutcomes outcomes)
    {
        foreach (var (j, good) in season.Goods.Index())
        {
            yield return new GoodFigures(
                good.Name,
                season.Firms[good.Firm],
                good.Capacity,
                outcomes.Revenues[j],
                outcomes.Sales[j],
                outcomes.Left[j],
                outcomes.SellOuts[j]
            );
        }
    }

    private static TrapCount CountTrapped(DynamicSolution solution, int period)
    {
        // A good that is sold out has NaN for both prices, and so is never in the trap.
        var goods = Enumerable.Range(0, solution.Season.Goods.Count);
        bool IsTrapped(int state) =>
            goods.Any(j => solution.Price(period, state, j) < solution.EfficientPrice(period, state, j));

        var trapped = Enumerable.Range(0, solution.States.Count).Count(IsTrapped);
        return new TrapCount(solution.Season.Start(period), trapped);
    }

    /// <summary>At a few times, in states that are a given gap apart. Full stocks are always among them.</summary>
    private static List<StatePrice> ListedPrices(DynamicSolution solution, int stateGap)
    {
        var periods = solution.Season.Periods.Count;
        var periodGap = (periods + MostTimes - 1) / MostTimes;
        var full = solution.States.Full;
        List<StatePrice> rows = [];
        for (var period = 0; period < periods; period += periodGap)
        {
            for (var state = full % stateGap; state <= full; state += stateGap)
            {
                rows.AddRange(PricesIn(solution, period, state));
            }
        }

        return rows;
    }

    private static IEnumerable<StatePrice> PricesIn(DynamicSolution solution, int period, int state)
    {
        var inStock = Enumerable.Range(0, solution.Season.Goods.Count).Where(j => solution.States.Stock(state, j) > 0);
        return inStock.Select(j => StatePrice.Of(solution, period, state, j));
    }

    private static Table PriceTable(string file, string title, IEnumerable<StatePrice> rows, bool isShown) =>
        new(
            file,
            title,
            [
                "time",
                "inventories",
                "product",
                "price",
                "firm's value",
                "own scarcity",
                "competitor scarcity",
                "efficient price",
                "in trap",
            ],
            rows.Select(row =>
                new Cell[]
                {
                    row.Time,
                    string.Join(' ', row.Inventories),
                    row.Product,
                    row.Price,
                    row.Value,
                    row.OwnScarcity,
                    row.CompetitorScarcity,
                    row.EfficientPrice,
                    row.InTrap ? "yes" : "no",
                }
            )
        )
        {
            IsShown = isShown,
            InReport = isShown ? ReportPlace.Open : ReportPlace.FileOnly,
        };

    private Table ProductTable() =>
        new(
            "equilibrium-products.csv",
            "Expected over the season",
            ["product", "firm", "capacity", "revenue", "sales", "left", "chance of selling out"],
            Products.Select(row =>
                new Cell[] { row.Product, row.Firm, row.Capacity, row.Revenue, row.Sales, row.Left, row.SellOut }
            )
        );

    private Table TrapTable() =>
        new(
            "equilibrium-trap.csv",
            "States in the Bertrand scarcity trap",
            ["time", "states"],
            Trap.Select(row => new Cell[] { row.Time, row.States })
        )
        {
            IsShown = false,
        };
}
