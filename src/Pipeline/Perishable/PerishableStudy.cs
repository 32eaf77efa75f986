using Counteroffer.Data;
using Counteroffer.Data.Perishable;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Dynamic price competition with a deadline: <c>"kind": "perishable-goods"</c>.</summary>
internal sealed class PerishableStudy : LikelihoodStudy
{
    private const int AlphaRuns = 5;
    private const int FewMarkets = 30;

    private readonly SettingsBlock root;
    private readonly PerishableModelSettings model;
    private readonly ParameterSettings parameters;
    private readonly PerishableScenarioSettings counterfactuals;
    private readonly double tolerance;
    private readonly int markets;
    private readonly int arrivalDegree;
    private readonly int? alphaDays;
    private readonly bool isNested;
    private readonly double arrivalsPerSearch;
    private Sample? sample;
    private BookingLikelihood? likelihood;

    public PerishableStudy(PipelineFile file)
    {
        root = file.Root;
        model = new PerishableModelSettings(root.Block("model"));
        markets = root.Block("simulate").Integer("markets", 200, 1, 100_000);
        var estimate = root.Block("estimate");
        arrivalDegree = estimate.Integer("arrivalDegree", 3, 0, 8);
        alphaDays = estimate.OptionalInteger("alphaDays", 1, 10_000);
        isNested = estimate.Flag("nested", true);
        arrivalsPerSearch = estimate.Number("arrivalsPerSearch", 1, NumberRange.Between(1, 10_000));
        parameters = ParameterSettings.Read(estimate, kind => kind switch
            {
                "alpha" => NumberRange.Positive,
                "nesting" => PerishableModelSettings.NestingRange,
                _ => null,
            });
        counterfactuals = new PerishableScenarioSettings(root.Block("counterfactual"));
        tolerance = root.Block("solve")
            .Number("tolerance", 1e-7, new(value => value is >= 1e-10 and <= 1e-3, "between 1e-10 and 1e-3"));
    }

    public override IStageResult Solve(Stage stage) =>
        stage.Obtain(() => PerishableSolution.Compute(stage, model.Season(), tolerance));

    public override IStageResult Simulate(Stage stage) =>
        stage.Obtain(() =>
        {
            var solution = Equilibrium(stage);
            var drawn = solution.Breakdown is null
                ? Simulator(solution.Season, stage.Seed, stage.Cancellation).Play(solution, markets)
                : throw new InputException(
                    $"There is no equilibrium to simulate. {solution.Breakdown}\nChange the capacities or the demand under \"model\"."
                );
            var season = PerishableModelSettings.InDays(solution.Season);
            return SimulatedBookings.Write(
                stage,
                season,
                drawn,
                new DemandParameters(drawn.Goods, drawn.Days, Shape(drawn))
            );
        });

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => BookingFacts.Of(Read(stage).Table));

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        if (estimate is not null)
        {
            var (season, data) = (SeasonAt(stage, estimate), Read(stage).Bookings);
            return World(Fitted(stage), estimate, (seed, cancellation) =>
                Simulator(season, seed, cancellation).Like(data)
            );
        }

        if (Equilibrium(stage) is not { Breakdown: null } solution)
        {
            return null;
        }

        Bookings Draw(ulong seed, CancellationToken cancellation) =>
            Simulator(solution.Season, seed, cancellation).Play(solution, markets);
        var pilot = LikelihoodOf(Draw(stage.Seed, stage.Cancellation));
        var truth = pilot.Map.Vector(PerishableModelSettings.InDays(solution.Season))
            ?? throw root.Error(
                "estimate",
                "asks for a shape of demand that the model's does not have, so there are no true values. Set \"arrivalDegree\", \"alphaDays\" and \"nested\" to match the model."
            );
        return World(pilot, truth, Draw);
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var (table, _, template) = Read(stage);
        List<string> warnings = [.. table.Warnings()];
        foreach (var (j, good) in template.Goods.Index())
        {
            if (good.OutsideRate == 0 && table.OtherChanges(j).Sum(change => (long)change) is > 0 and var fall)
            {
                warnings.Add(
                    $"The stock of {good.Name} fell by {fall} units more than its bookings. Counterfactuals leave those out unless model.products gives it an \"outsideRate\"."
                );
            }
        }

        if (Fitted(stage).Units < FewMarkets)
        {
            warnings.Add(
                $"There are only {Fitted(stage).Units} markets. With fewer than {FewMarkets}, standard errors tend to be too small."
            );
        }

        if (Unsolvable(estimate.Converged ? SeasonAt(stage, estimate.Values) : template) is { } refusal)
        {
            warnings.Add($"Demand is estimated, but the equilibrium cannot be solved or drawn. {refusal}");
        }

        var stocks = template.Goods.Select(good =>
            $"{good.Name} of {template.Firms[good.Firm]} with {good.Capacity} units"
        );
        return new EstimateReview(
            [
                "Prices are taken as exogenous given the day and the stocks. If firms price on demand that the data do not show, such as a busy date, the price sensitivity is biased, usually towards zero.",
                Invariant(
                    $"All markets share one demand, and arrivals are {arrivalsPerSearch} × searches. That ratio is assumed, not estimated."
                ),
                $"The season that is solved at the estimate has {table.Days} days and starts from {string.Join(", ", stocks)}.",
            ],
            warnings
        );
    }

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new PerishableScenarios(stage, counterfactuals, tolerance, values =>
            Solvable(SeasonAt(stage, values ?? estimate))
        );

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate) =>
        BookingCharts.Fit(
            Read(stage).Bookings,
            Simulator(SeasonAt(stage, estimate), SeededRandom.Derive(stage.Seed, Streams.Charts), stage.Cancellation)
        );

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) =>
        SeasonAt(stage, estimate) is var season && Unsolvable(season) is null
            ? PerishableSolution.Compute(stage, season, tolerance).Charts()
            : [];

    protected override LikelihoodProblem Likelihood(Stage stage) => Fitted(stage);

    private static Season Solvable(Season season)
    {
        SeasonLimits.Check(season);
        return season;
    }

    // An estimate of demand stands, and gets its report, even where the game cannot be solved.
    private static string? Unsolvable(Season season)
    {
        try
        {
            SeasonLimits.Check(season);
            return null;
        }
        catch (InputException refusal)
        {
            return refusal.Message;
        }
    }

    private static MarketDay DayOf(IGrouping<int, BookingRow> rows, int goods)
    {
        var day = new MarketDay(
            rows.Key,
            rows.First().Searches,
            [.. Enumerable.Repeat(double.NaN, goods)],
            new int[goods],
            new int[goods]
        );
        foreach (var row in rows)
        {
            (day.Prices[row.Product], day.Stocks[row.Product], day.Booked[row.Product]) = (
                row.Price,
                row.Stock,
                row.Bookings
            );
        }

        return day;
    }

    private Experiment World(BookingLikelihood pilot, double[] truth, Func<ulong, CancellationToken, Bookings> draw) =>
        World(pilot.Parameters, truth, pilot.Units, (seed, cancellation) => LikelihoodOf(draw(seed, cancellation)));

    private DynamicSolution Equilibrium(Stage stage) =>
        DynamicSolver.Solve(
            Solvable(model.Season()),
            Regime.Competition,
            tolerance,
            stage.Run.Threads,
            stage.Cancellation
        );

    private BookingSimulator Simulator(Season season, ulong seed, CancellationToken cancellation) =>
        new(season, arrivalsPerSearch, SeededRandom.Derive(seed, Streams.Simulation), cancellation);

    private Season SeasonAt(Stage stage, double[]? estimate) =>
        estimate is null ? model.Season() : Fitted(stage).Map.Apply(Read(stage).Template, estimate);

    // One good has no nest to speak of.
    private DemandShape Shape(Bookings data) =>
        new(
            arrivalDegree,
            alphaDays ?? ((data.Days + AlphaRuns - 1) / AlphaRuns),
            isNested && data.Goods.Count > 1,
            arrivalsPerSearch
        );

    private Sample Read(Stage stage)
    {
        if (sample is null)
        {
            var table = stage.Run.Read(rows => BookingReader.Read(rows, stage.Cancellation));
            var days = table
                .Rows.GroupBy(row => row.Market)
                .Select(market =>
                    market.GroupBy(row => row.Day).Select(rows => DayOf(rows, table.Products.Count)).ToArray()
                );
            sample = new Sample(
                table,
                new Bookings([.. table.Products.Select(product => product.Name)], table.Days, [.. days]),
                model.Template(table)
            );
        }

        return sample;
    }

    private BookingLikelihood Fitted(Stage stage) => likelihood ??= LikelihoodOf(Read(stage).Bookings);

    private BookingLikelihood LikelihoodOf(Bookings data)
    {
        var problem = new BookingLikelihood(data, Shape(data), parameters.Apply);
        parameters.CheckNames(problem.Parameters);
        return problem;
    }

    private sealed record Sample(BookingData Table, Bookings Bookings, Season Template);
}
