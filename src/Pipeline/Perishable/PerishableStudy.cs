using Counteroffer.Data;
using Counteroffer.Data.Perishable;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Dynamic price competition with a deadline: <c>"kind": "perishable-goods"</c>.</summary>
internal sealed class PerishableStudy : LikelihoodStudy
{
    private static readonly NumberRange ToleranceRange = new(
        value => value is >= 1e-10 and <= 1e-3,
        "between 1e-10 and 1e-3"
    );

    private readonly SettingsBlock root;
    private readonly RowRules rules;
    private readonly PerishableModelSettings model;
    private readonly ParameterSettings parameters;
    private readonly PerishableScenarioSettings counterfactuals;
    private readonly double tolerance;
    private readonly SimulationSettings simulation;
    private readonly DemandSettings demand;

    // In a study of some of the markets: which they are, and the parameters that they take from others.
    private Subset? part;
    private SharedParameters shared = SharedParameters.None;
    private BookingSample? sample;
    private BookingLikelihood? likelihood;

    public PerishableStudy(PipelineFile file)
    {
        root = file.Root;
        rules = RowSettings.Read(root, BookingColumns.All);
        model = new PerishableModelSettings(root.Block("model"));
        simulation = SimulationSettings.Read(root.Block("simulate"));
        demand = new DemandSettings(root);
        parameters = ParameterSettings.Read(root.Block("estimate"), RangeOf);
        counterfactuals = new PerishableScenarioSettings(root.Block("counterfactual"));
        tolerance = root.Block("solve").Number("tolerance", DynamicSolver.DefaultTolerance, ToleranceRange);
    }

    public override IStageResult Solve(Stage stage) =>
        stage.Obtain(() => PerishableSolution.Compute(stage, model.Season(), tolerance));

    public override IStageResult Simulate(Stage stage) => stage.Obtain(() => SimulateBookings(stage));

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => BookingFacts.Of(Read(stage).Table));

    public override (int Count, UnitTraits Traits) Units(Stage stage)
    {
        var table = Read(stage).Table;
        var used = table.MarketsUsed();
        return (used.Length, table.Traits.Take(used));
    }

    public override Study On(Stage stage, Subset subset)
    {
        var study = (PerishableStudy)MemberwiseClone();
        study.part = subset;
        study.shared = subset.Shared(stage);
        study.sample = Read(stage).Take(subset.Units, model, isSolved: !subset.IsHeldOut);
        study.likelihood = null;
        return study;
    }

    public override Experiment? Experiment(Stage stage, double[]? estimate) =>
        estimate is null ? WorldOfModel(stage) : WorldOfEstimate(stage, estimate);

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var data = Read(stage);
        var season = estimate.Converged ? SeasonAt(stage, estimate.Values) : data.Template;
        var restsOn = shared.AreAll ? part!.Parent! : this;
        var review = new BookingReview(data, Fitted(stage), estimate);
        return review.Of(stage, season, restsOn.Units(stage).Count, isSegment: part?.Segment is not null);
    }

    public override IReadOnlyList<FitRow> Fit(Stage stage, MomentEstimate estimate) =>
        BookingFit.Of(Fitted(stage), estimate);

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate)
    {
        Season SolvableAt(double[]? values) => Solvable(SeasonAt(stage, values ?? estimate));
        return new PerishableScenarios(stage, counterfactuals, tolerance, SolvableAt, sample?.Whole?.Template);
    }

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate) =>
        BookingCharts.Fit(Fitted(stage), estimate);

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate)
    {
        var season = SeasonAt(stage, estimate);
        var isSolvable = SeasonLimits.Refusal(season) is null;
        return isSolvable ? PerishableSolution.Compute(stage, season, tolerance).Charts() : [];
    }

    public override LikelihoodPart Likelihood(Stage stage) => Fitted(stage);

    private static NumberRange? RangeOf(string kindOfParameter) =>
        kindOfParameter switch
        {
            "alpha" or DemandParameters.PriceErrorName => NumberRange.Positive,
            "nesting" => PerishableModelSettings.NestingRange,
            _ => null,
        };

    private static Season Solvable(Season season)
    {
        SeasonLimits.Check(season);
        return season;
    }

    private SimulationResult SimulateBookings(Stage stage)
    {
        var solution = Equilibrium(stage);
        if (solution.Breakdown is not null)
        {
            throw new InputException(
                $"There is no equilibrium to simulate. {solution.Breakdown}\n"
                    + "Change the capacities or the demand under \"model\"."
            );
        }

        var drawn = Play(solution, stage.Seed, stage.Cancellation);
        var season = PerishableModelSettings.InDays(solution.Season);
        var map = new DemandParameters(drawn.Goods, drawn.Days, demand.Shape(season, simulation.HasSearches));
        return SimulatedBookings.Write(stage, season, drawn, map, rules, demand.Reading, simulation);
    }

    /// <summary>
    /// Redraws searches and bookings at the observed prices and stocks. Without searches, prices are part of the model,
    /// so each market is played again from its opening stocks.
    /// </summary>
    private Experiment? WorldOfEstimate(Stage stage, double[] estimate)
    {
        if (demand.HasControlFunction)
        {
            throw root.Block("estimate")
                .Error(
                    "controlFunction",
                    "gives no model of prices, so samples cannot be simulated from the estimate. "
                        + "Use the resampling bootstrap."
                );
        }

        var fitted = Fitted(stage);
        if (fitted.Prices is null)
        {
            return World(fitted, estimate, (seed, cancellation) =>
                Simulator(seed, cancellation).Like(fitted.Data, fitted.Rates(estimate))
            );
        }

        var priceError = estimate[fitted.Map.PriceError!.Value];
        return fitted.Prices.ByMarket(estimate, stage.Run.Threads) is { } games
            ? World(fitted, estimate, (seed, cancellation) =>
                Simulator(seed, cancellation).Replay(fitted.Data, games, priceError)
            )
            : null;
    }

    /// <summary>Plays whole seasons of the model's equilibrium; null if it has no unique one.</summary>
    private Experiment? WorldOfModel(Stage stage)
    {
        if (demand.HasControlFunction || demand.Reading.Extras.Count > 0)
        {
            throw root.Error(
                "model",
                "has no covariates, fixed effects or hidden demand, so it gives them no true values. "
                    + "Simulate from the estimate, or leave them out."
            );
        }

        var solution = Equilibrium(stage);
        if (solution.Breakdown is not null)
        {
            return null;
        }

        Bookings Draw(ulong seed, CancellationToken cancellation) => Play(solution, seed, cancellation);

        // One sample is drawn first, to learn which parameters there are.
        var season = PerishableModelSettings.InDays(solution.Season);
        var pilot = LikelihoodOf(Draw(stage.Seed, stage.Cancellation), demand.Shape(season, simulation.HasSearches));
        var truth = pilot.Map.Vector(season, simulation.PriceError);
        if (truth is null)
        {
            throw root.Error(
                "estimate",
                "asks for a shape of demand that the model's does not have, so there are no true values. "
                    + "Set \"arrivalDegree\", \"alphaDays\" and \"nested\" to match the model."
            );
        }

        return World(pilot, truth, Draw);
    }

    private Experiment World(BookingLikelihood pilot, double[] truth, Func<ulong, CancellationToken, Bookings> draw) =>
        World(pilot.Parameters, truth, pilot.Units, (seed, cancellation) =>
            LikelihoodOf(draw(seed, cancellation), pilot.Shape)
        );

    private DynamicSolution Equilibrium(Stage stage) =>
        DynamicSolver.Solve(
            Solvable(model.Season()),
            Regime.Competition,
            tolerance,
            stage.Run.Threads,
            stage.Cancellation
        );

    private BookingSimulator Simulator(ulong seed, CancellationToken cancellation) =>
        new(demand.ArrivalsPerSearch, SeededRandom.Derive(seed, Streams.Simulation), cancellation);

    private Bookings Play(DynamicSolution solution, ulong seed, CancellationToken cancellation) =>
        Simulator(seed, cancellation).Play(solution, simulation.Markets, simulation.PriceError);

    private Season SeasonAt(Stage stage, double[]? estimate) =>
        estimate is null
            ? model.Season()
            : Fitted(stage).Map.Apply(Read(stage).Template, estimate, Fitted(stage).Data.Rows);

    private DemandShape Shape(BookingSample data)
    {
        var parent = ((PerishableStudy?)part?.Parent)?.likelihood;
        var plain = demand.Shape(data.Template, data.Table.HasSearches);
        var own = ShifterList.AddTo(plain, data, demand.HasControlFunction, parent, shared);
        if (parent is null)
        {
            return own;
        }

        // A shared parameter is about the same days in a season of any length.
        return own with
        {
            AlphaDays = shared.Has("alpha") ? parent.Shape.AlphaDays : own.AlphaDays,
            DaysInUnit = shared.Has("arrivals") ? parent.Shape.DaysInUnit ?? parent.Data.Days : null,
        };
    }

    private BookingSample Read(Stage stage)
    {
        if (sample is null)
        {
            var read = stage.ReadRows(rules, (file, rows) =>
                BookingReader.Read(file, rows, demand.Reading, stage.Cancellation)
            );
            var screened = WildBookings.Screen(read, stage.Run.SetsWildAside);
            var traits = screened.Traits with { Weights = SamplingDesign.Normalised(screened.Traits.Weights) };
            var table = screened with { Wild = screened.Wild.Renamed(rules.NameOf), Traits = traits };
            stage.ListRows(table.Selection, table.Wild);
            sample = BookingSample.Of(table, model);
        }

        return sample;
    }

    private BookingLikelihood Fitted(Stage stage) =>
        likelihood ??= LikelihoodOf(Read(stage).Bookings, Shape(Read(stage)));

    private BookingLikelihood LikelihoodOf(Bookings data, DemandShape shape)
    {
        var problem = new BookingLikelihood(data, shape, parameters.Apply, shared);
        parameters.CheckNames(shared.Parent ?? problem.Parameters);
        return problem;
    }
}
