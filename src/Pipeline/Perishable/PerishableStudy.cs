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
    // Unless "alphaDays" is given, the season has at most this many runs of days, each with its own α.
    private const int AlphaRuns = 5;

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
    private readonly int markets;
    private readonly int arrivalDegree;
    private readonly int? alphaDays;
    private readonly bool isNested;
    private readonly double arrivalsPerSearch;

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
        markets = root.Block("simulate").Integer("markets", fallback: 200, min: 1, max: 100_000);
        var estimate = root.Block("estimate");
        arrivalDegree = estimate.Integer("arrivalDegree", fallback: 3, min: 0, max: 8);
        alphaDays = estimate.OptionalInteger("alphaDays", min: 1, max: PerishableModelSettings.MostPeriods);
        isNested = estimate.Flag("nested", true);
        arrivalsPerSearch = estimate.Number("arrivalsPerSearch", 1, NumberRange.Between(1, 10_000));
        parameters = ParameterSettings.Read(estimate, RangeOf);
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
        var notes = BookingReview.Notes(data, arrivalsPerSearch, isSegment: part?.Segment is not null);
        var restsOn = shared.AreAll ? part!.Parent! : this;
        return new EstimateReview(notes, BookingReview.Warnings(data, season, restsOn.Units(stage).Count))
        {
            Fit = part is not null && estimate.Converged ? Fit(stage, estimate) : null,
        };
    }

    public override IReadOnlyList<FitRow> Fit(Stage stage, MomentEstimate estimate) =>
        BookingFit.Of(Fitted(stage), estimate);

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate)
    {
        Season SolvableAt(double[]? values) => Solvable(SeasonAt(stage, values ?? estimate));
        return new PerishableScenarios(stage, counterfactuals, tolerance, SolvableAt, sample?.Whole?.Template);
    }

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate)
    {
        var data = Read(stage).Bookings;
        var seed = SeededRandom.Derive(stage.Seed, Streams.Charts);
        return BookingCharts.Fit(data, Simulator(SeasonAt(stage, estimate), seed, stage.Cancellation));
    }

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
            "alpha" => NumberRange.Positive,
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

        var drawn = Simulator(solution.Season, stage.Seed, stage.Cancellation).Play(solution, markets);
        var season = PerishableModelSettings.InDays(solution.Season);
        var map = new DemandParameters(drawn.Goods, drawn.Days, Shape(drawn));
        return SimulatedBookings.Write(stage, season, drawn, map, rules);
    }

    /// <summary>Redraws searches and bookings at the observed prices and stocks.</summary>
    private Experiment WorldOfEstimate(Stage stage, double[] estimate)
    {
        var season = SeasonAt(stage, estimate);
        var data = Read(stage).Bookings;
        Bookings Draw(ulong seed, CancellationToken cancellation) => Simulator(season, seed, cancellation).Like(data);
        return World(Fitted(stage), estimate, Draw);
    }

    /// <summary>Plays whole seasons of the model's equilibrium; null if it has no unique one.</summary>
    private Experiment? WorldOfModel(Stage stage)
    {
        var solution = Equilibrium(stage);
        if (solution.Breakdown is not null)
        {
            return null;
        }

        Bookings Draw(ulong seed, CancellationToken cancellation) =>
            Simulator(solution.Season, seed, cancellation).Play(solution, markets);

        // One sample is drawn first, to learn which parameters there are.
        var pilot = LikelihoodOf(Draw(stage.Seed, stage.Cancellation));
        var truth = pilot.Map.Vector(PerishableModelSettings.InDays(solution.Season));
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

    private DemandShape Shape(Bookings data)
    {
        var usualAlphaDays = (data.Days + AlphaRuns - 1) / AlphaRuns;

        // With one good, σ has no effect on demand.
        var hasNest = isNested && data.Goods.Count > 1;
        var own = new DemandShape(arrivalDegree, alphaDays ?? usualAlphaDays, hasNest, arrivalsPerSearch);
        if (((PerishableStudy?)part?.Parent)?.likelihood is not { } parent)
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
            var read = stage.ReadRows(rules, (file, rows) => BookingReader.Read(file, rows, stage.Cancellation));
            var screened = WildBookings.Screen(read, stage.Run.SetsWildAside);
            var traits = screened.Traits with { Weights = SamplingDesign.Normalised(screened.Traits.Weights) };
            var table = screened with { Wild = screened.Wild.Renamed(rules.NameOf), Traits = traits };
            stage.ListRows(table.Selection, table.Wild);
            sample = BookingSample.Of(table, model);
        }

        return sample;
    }

    private BookingLikelihood Fitted(Stage stage) => likelihood ??= LikelihoodOf(Read(stage).Bookings);

    private BookingLikelihood LikelihoodOf(Bookings data)
    {
        var problem = new BookingLikelihood(data, Shape(data), parameters.Apply, shared);
        parameters.CheckNames(shared.Parent ?? problem.Parameters);
        return problem;
    }
}
