using Counteroffer.Data;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The offer game: <c>"kind": "external-offers"</c>.</summary>
internal sealed class OfferStudy : Study
{
    // With more equilibria than this to solve at every step, a search is slow enough to deserve a warning.
    private const int ManyEquilibria = 40;

    private readonly OfferDataSettings source;
    private readonly GameSettings model;
    private readonly ProtocolEstimation protocol;
    private readonly SpecificationSettings specification;
    private readonly OfferSolving solving;
    private readonly OfferScenarioSettings counterfactuals;
    private readonly OfferSimulation simulation;

    // In a study of some of the buyers: which they are, and their offers.
    private (Subset Subset, OfferData Data)? part;
    private OfferProblem? problem;

    public OfferStudy(PipelineFile file)
    {
        var root = file.Root;
        var simulate = root.Block("simulate");
        model = new GameSettings(root.Block("model"));
        protocol = ProtocolEstimation.Of(model.Template.Protocol);
        source = new OfferDataSettings(root, protocol.Reads);
        specification = new SpecificationSettings(root, model, source.Layout);
        solving = new OfferSolving(root.Block("solve"), protocol.Protocol);
        counterfactuals = new OfferScenarioSettings(root.Block("counterfactual"), model.Template);
        simulation = new OfferSimulation(simulate, model, source);
    }

    // The study whose parameters this one shares.
    private OfferStudy? Parent => (OfferStudy?)part?.Subset.Parent;

    public override IStageResult Solve(Stage stage)
    {
        var (game, market) = model.Complete();
        return stage.Obtain(() => solving.Solve(stage, game, market).Result);
    }

    public override IStageResult Simulate(Stage stage) => stage.Obtain(() => simulation.Run(stage, solving));

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => DescribeResult.Of(source.Read(stage)));

    public override (int Count, UnitTraits Traits) Units(Stage stage) => (DataOf(stage).Buyers, DataOf(stage).Traits);

    public override Study On(Stage stage, Subset subset)
    {
        var study = (OfferStudy)MemberwiseClone();
        study.part = (subset, DataOf(stage).Take(subset.Units));
        study.problem = null;
        return study;
    }

    public override MomentProblem Problem(Stage stage) => ProblemOf(stage);

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        if (estimate is null && simulation.HasSegments)
        {
            throw new InputException(
                "A Monte Carlo study from the model has no segments. Set \"from\": \"estimate\" under \"montecarlo\"."
            );
        }

        var (game, market) = Baseline(stage, estimate);
        var solved = game.Protocol.Solve(game, market, stage.Seed, solving.Accuracy, stage.Cancellation).Equilibrium;
        if (!solved.Converged)
        {
            return null;
        }

        var partial = specification.Partial with { Edition = stage.Run.Edition };
        return estimate is null
            ? OfferExperiments.FromModel(solved, partial, simulation.Buyers, simulation.Recording)
            : OfferExperiments.FromEstimate(ProblemOf(stage), estimate, solved);
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var review = OfferReview.Of(stage, ProblemOf(stage), estimate);
        List<string> aboutData = [.. source.Warnings(stage)];
        if (protocol.Doubt(source.Read(stage)) is { } doubt)
        {
            aboutData.Add(doubt);
        }

        // Every segment says what the whole sample made of the common parameters, and that is then said once.
        return review with
        {
            Notes = [.. Parent?.ProblemOf(stage).Map.Normalisations ?? [], .. review.Notes],
            Warnings = [.. aboutData, .. SharedWarnings(stage), .. review.Warnings],
        };
    }

    public override IEnumerable<string> HeldOutWarnings(Stage stage) =>
        OfferReview.SetAside(ProblemOf(stage).Sample).Select(warning => $"Of those held out, {warning}");

    public override IReadOnlyList<FitRow>? Fit(Stage stage, MomentEstimate estimate)
    {
        var equilibrium = SolveAt(stage, estimate.Values);
        var seed = SeededRandom.Derive(stage.Seed, Streams.FamiliarFigures);
        return equilibrium.Converged
            ? FamiliarFigures.Of(ProblemOf(stage).Sample, equilibrium, seed, stage.Run.Threads)
            : null;
    }

    public override IEnumerable<string> Implausibilities(Stage stage, double[] parameters)
    {
        var equilibrium = SolveAt(stage, parameters);
        return equilibrium.Converged ? Plausibility.Warnings(ProblemOf(stage), equilibrium) : [];
    }

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate)
    {
        var baseline = Baseline(stage, estimate);
        var estimatedFrom = estimate is null ? null : ProblemOf(stage);
        var scenarios = counterfactuals.In(part?.Subset.Segment);
        return new OfferScenarios(stage, scenarios, baseline, source.Layout.Scale, estimatedFrom)
        {
            FurtherNotes = [.. SharedWarnings(stage)],
        };
    }

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate)
    {
        var equilibrium = SolveAt(stage, estimate);
        var seed = SeededRandom.Derive(stage.Seed, Streams.Charts);
        return equilibrium.Converged ? OfferFitCharts.Of(ProblemOf(stage).Sample, equilibrium, seed) : [];
    }

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) => PricingCharts(stage, estimate);

    public override IEnumerable<Chart> FurtherCharts(Stage stage) => PricingCharts(stage, estimate: null);

    private OfferData DataOf(Stage stage) => part?.Data ?? source.Read(stage).Data;

    private IEnumerable<string> SharedWarnings(Stage stage) =>
        Parent is null ? [] : SmallFirmText.Warnings(Parent.ProblemOf(stage));

    private IEnumerable<Chart> PricingCharts(Stage stage, double[]? estimate)
    {
        var (game, market) = Baseline(stage, estimate);
        var pricesHaveLevel = estimate is null || !source.Layout.BuyerEffect;
        return OfferPricingCharts.Of(game, market, source.Layout.Scale, pricesHaveLevel, stage.Seed);
    }

    /// <summary>The game and market at an estimate, or as the pipeline gives them if there is none.</summary>
    private (OfferGame Game, Market Market) Baseline(Stage stage, double[]? estimate)
    {
        if (estimate is null)
        {
            return model.Complete();
        }

        var estimated = ProblemOf(stage);
        return (estimated.Map.Game(estimate), estimated.Sample.Market);
    }

    /// <summary>The equilibrium on the search's own grids and draws.</summary>
    private Equilibrium SolveAt(Stage stage, double[] parameters)
    {
        var estimated = ProblemOf(stage);
        return estimated.Solver.Solve(estimated.Map.Game(parameters));
    }

    /// <summary>The estimation problem, which is made once for all stages.</summary>
    private OfferProblem ProblemOf(Stage stage)
    {
        if (problem is not null)
        {
            return problem;
        }

        if (stage.Run.Threads > 1)
        {
            Rehearsal.Start(protocol);
        }

        var data = DataOf(stage);
        if (data.Buyers == 1)
        {
            throw new InputException(
                $"{stage.Run.Data.Name} has only one buyer, and an estimate needs hundreds. "
                    + "Check that the buyer column tells buyers apart, or use more data."
            );
        }

        var wanted = Parent?.ProblemOf(stage) is { } shared
            ? shared.Sample.Specification with
            {
                Inherits = new Inheritance(shared.Map, part!.Value.Subset.OwnKinds),
            }
            : specification.For(data) with
            {
                Edition = stage.Run.Edition,
            };
        problem = OfferProblem.Create(data, wanted, stage.Seed, stage.Run.Threads);
        Garbage.ReleaseAfter(data.Prices.Length);
        var equilibria = problem.Sample.Market.Pools.Count;
        if (equilibria > ManyEquilibria && Parent is null)
        {
            stage.Run.Observer.Warn(
                $"Buyers face {equilibria} different sets of firms, and each needs its own equilibrium. "
                    + "\"rivals\": \"unknown\" under \"model\" needs only one."
            );
        }

        return problem;
    }
}
