using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>One product on sale in one state.</summary>
/// <param name="Value">Its firm's expected revenue from then on.</param>
/// <param name="OwnScarcity">What that firm loses later by selling a unit.</param>
/// <param name="CompetitorScarcity">What the other firms together lose later by that sale.</param>
/// <param name="EfficientPrice">The welfare that the sale forgoes. A lower price is in the Bertrand scarcity trap.</param>
internal sealed record StatePrice(
    double Time,
    IReadOnlyList<int> Inventories,
    string Product,
    double Price,
    double Value,
    double OwnScarcity,
    double CompetitorScarcity,
    double EfficientPrice
)
{
    public bool InTrap => Price < EfficientPrice;

    public static StatePrice Of(DynamicSolution solution, int period, int state, int j)
    {
        var (season, good) = (solution.Season, solution.Season.Goods[j]);
        var rivals = Enumerable
            .Range(0, season.Firms.Count)
            .Where(firm => firm != good.Firm)
            .Sum(firm => solution.Scarcity(period, state, firm, j));
        return new StatePrice(
            season.Start(period),
            solution.States.Stocks(state),
            good.Name,
            solution.Price(period, state, j),
            solution.Value(period, state, good.Firm),
            solution.Scarcity(period, state, good.Firm, j),
            rivals,
            solution.EfficientPrice(period, state, j)
        );
    }
}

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
    private const int MostStates = 12_000;

    public static PerishableSolution Compute(Stage stage, Season season, double tolerance)
    {
        SeasonLimits.Check(season);
        stage.Progress(Invariant($"{Inventories.Size(season):N0} inventory states"));
        return Of(DynamicSolver.Solve(season, Regime.Competition, tolerance, stage.Run.Threads, stage.Cancellation));
    }

    public static PerishableSolution Of(DynamicSolution solution)
    {
        var (season, states) = (solution.Season, solution.States);
        if (solution.Outcomes is not { } outcomes)
        {
            return new(
                false,
                solution.Residual,
                solution.Steps,
                states.Count,
                solution.Breakdown,
                null,
                [],
                [],
                [],
                [],
                [$"{solution.Breakdown} Nothing is reported. A shorter horizon or less nesting may restore uniqueness."]
            );
        }

        var (periods, all) = (Enumerable.Range(0, season.Periods.Count), Enumerable.Range(0, states.Count));
        var every = (states.Count + MostStates - 1) / MostStates;
        var totals = new Dictionary<string, double>
        {
            ["revenue"] = outcomes.Revenues.Sum(),
            ["consumerSurplus"] = outcomes.ConsumerSurplus,
            ["welfare"] = outcomes.Welfare,
        };
        return new PerishableSolution(
            true,
            solution.Residual,
            solution.Steps,
            states.Count,
            null,
            totals,
            [
                .. season.Goods.Select(
                    (good, j) =>
                        new GoodFigures(
                            good.Name,
                            season.Firms[good.Firm],
                            good.Capacity,
                            outcomes.Revenues[j],
                            outcomes.Sales[j],
                            outcomes.Left[j],
                            outcomes.SellOuts[j]
                        )
                ),
            ],
            [.. periods.Select(p => new TrapCount(season.Start(p), all.Count(state => IsTrapped(p, state))))],
            [.. periods.SelectMany(p => Rows(p, states.Full))],
            [
                .. periods
                    .Where(p => p % ((season.Periods.Count + 3) / 4) == 0)
                    .SelectMany(p =>
                        all.Where(state => (states.Full - state) % every == 0).SelectMany(state => Rows(p, state))
                    ),
            ],
            every == 1 ? [] : [Invariant($"The list of prices by state holds one state in {every}.")]
        );

        IEnumerable<StatePrice> Rows(int p, int state) =>
            Enumerable
                .Range(0, season.Goods.Count)
                .Where(j => states.Stock(state, j) > 0)
                .Select(j => StatePrice.Of(solution, p, state, j));

        bool IsTrapped(int p, int state) =>
            Enumerable
                .Range(0, season.Goods.Count)
                .Any(j => solution.Price(p, state, j) < solution.EfficientPrice(p, state, j));
    }

    public IEnumerable<Table> Tables() =>
        !Converged
            ? []
            :
            [
                new Table(
                    "equilibrium-products.csv",
                    "Expected over the season",
                    ["product", "firm", "capacity", "revenue", "sales", "left", "chance of selling out"],
                    Products.Select(row =>
                        new Cell[]
                        {
                            row.Product,
                            row.Firm,
                            row.Capacity,
                            row.Revenue,
                            row.Sales,
                            row.Left,
                            row.SellOut,
                        }
                    )
                ),
                PriceTable(
                    "equilibrium-start.csv",
                    "At time 0, with full stocks",
                    FullStocks.Where(row => row.Time == 0),
                    isShown: true
                ),
                PriceTable("equilibrium-states.csv", "Prices by state", Pricing, isShown: false),
                new Table(
                    "equilibrium-trap.csv",
                    "States in the Bertrand scarcity trap",
                    ["time", "states"],
                    Trap.Select(row => new Cell[] { row.Time, row.States })
                )
                {
                    IsShown = false,
                },
            ];

    public IEnumerable<string> Summary() =>
        Outcomes is null
            ? ["There is no unique equilibrium."]
            :
            [
                Invariant(
                    $"Solved {States:N0} inventory states in {Steps} steps. Expected revenue is {Outcomes["revenue"]:G6} and consumer surplus {Outcomes["consumerSurplus"]:G6}."
                ),
                Invariant(
                    $"{100 * Trap.Average(row => row.States) / States:0.#}% of states, over all periods and however unlikely, are in the Bertrand scarcity trap: a price there is below the welfare that a sale forgoes."
                ),
            ];

    public IEnumerable<Chart> Charts()
    {
        if (FullStocks.Count == 0)
        {
            yield break;
        }

        yield return new Chart(
            "equilibrium-prices",
            "Prices while nothing is sold",
            "Time",
            "Price",
            [.. Lines("", SeriesKind.Line, row => row.Price)]
        )
        {
            Caption = "At the start of each period, with full stocks.",
        };
        yield return new Chart(
            "equilibrium-scarcity",
            "Scarcity effects while nothing is sold",
            "Time",
            "Later revenue lost by a sale",
            [
                .. Lines(", own", SeriesKind.Line, row => row.OwnScarcity),
                .. Lines(", competitors", SeriesKind.DashedLine, row => row.CompetitorScarcity),
            ]
        );
        yield return new Chart(
            "equilibrium-trap-share",
            "States in the Bertrand scarcity trap",
            "Time",
            "% of states",
            [
                new(
                    "",
                    SeriesKind.Line,
                    [.. Trap.Select(row => row.Time)],
                    [.. Trap.Select(row => 100.0 * row.States / States)]
                ),
            ]
        )
        {
            Caption = "Every inventory state counts the same, however unlikely.",
        };
        if (Products.Count == 2 && Pricing.Any(row => row.InTrap))
        {
            yield return TrapMap();
        }

        IEnumerable<Series> Lines(string suffix, SeriesKind kind, Func<StatePrice, double> of) =>
            FullStocks
                .GroupBy(row => row.Product)
                .Select(
                    (rows, j) =>
                        new Series(rows.Key + suffix, kind, [.. rows.Select(row => row.Time)], [.. rows.Select(of)])
                        {
                            Colour = j,
                        }
                );
    }

    // At the listed time that splits the states most evenly, since a map of one colour shows no border.
    private Chart TrapMap()
    {
        var rows = Pricing
            .GroupBy(row => row.Time)
            .Where(at => at.Any(row => row.InTrap))
            .MinBy(at => Math.Abs(at.Average(row => row.InTrap ? 1.0 : 0) - 0.5))!;
        var states = rows.GroupBy(row => (X: (double)row.Inventories[0], Y: (double)row.Inventories[1]))
            .ToLookup(
                state => state.Where(row => row.InTrap).Sum(row => row.Product == Products[0].Product ? 1 : 2),
                state => state.Key
            );
        (int Code, string Name)[] kinds =
        [
            (1, $"Only {Products[0].Product}"),
            (2, $"Only {Products[1].Product}"),
            (3, "Both"),
            (0, "Neither"),
        ];
        Series[] points =
        [
            .. kinds.Select(
                (kind, colour) =>
                    new Series(
                        kind.Name,
                        SeriesKind.Points,
                        [.. states[kind.Code].Select(at => at.X)],
                        [.. states[kind.Code].Select(at => at.Y)]
                    )
                    {
                        Colour = colour,
                    }
            ),
        ];
        return new Chart(
            "equilibrium-trap",
            Invariant($"The Bertrand scarcity trap at time {rows.Key:G6}"),
            $"Stock of {Products[0].Product}",
            $"Stock of {Products[1].Product}",
            [.. points.Where(series => series.X.Count > 0)]
        )
        {
            Caption = "Which products sell for less than the welfare that their sale forgoes.",
        };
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
}
