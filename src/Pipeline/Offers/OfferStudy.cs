using Counteroffer.Data;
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
    private const int ManyEquilibria = 40;
    private readonly OfferDataSettings source;
    private readonly GameSettings model;
    private readonly ProtocolEstimation protocol;
    private readonly SpecificationSettings specification;
    private readonly OfferSolving solving;
    private readonly OfferScenarioSettings counterfactuals;
    private readonly (int Buyers, bool Choices, string File, double BuyerEffectSd) simulation;
    private OfferProblem? problem;

    public OfferStudy(PipelineFile file)
    {
        var (root, simulate) = (file.Root, file.Root.Block("simulate"));
        model = new GameSettings(root.Block("model"));
        protocol = ProtocolEstimation.Of(model.Template.Protocol);
        source = new OfferDataSettings(root, protocol.Reads);
        specification = new SpecificationSettings(root, model, source.Layout);
        solving = new OfferSolving(root.Block("solve"), protocol.Protocol);
        counterfactuals = new OfferScenarioSettings(root.Block("counterfactual"), model.Template);
        simulation = (
            simulate.Integer("buyers", 2000, 1, 20_000_000),
            simulate.Flag("choices", true),
            simulate.Text("file", "offers.csv"),
            simulate.Number("buyerEffectSd", 0, NumberRange.NotNegative)
        );
    }

    private Recording Recording => source.Recording(simulation.BuyerEffectSd, simulation.Choices);

    public override IStageResult Solve(Stage stage)
    {
        var (game, market) = model.Complete();
        return stage.Obtain(() => solving.Solve(stage, game, market).Result);
    }

    public override IStageResult Simulate(Stage stage) =>
        stage.Obtain(() =>
        {
            var (game, market) = model.Complete();
            var (result, equilibrium) = solving.Solve(stage, game, market);
            var summary = $"Simulated {simulation.Buyers} buyers into {simulation.File}.";
            return !result.Converged
                ? SimulationResult.Failed(stage, result.Warnings)
                : SimulationResult.Write(stage, simulation.Buyers, summary, [simulation.File], () =>
                {
                    stage.Progress("drawing buyers");
                    var (data, types) = SyntheticOffers.Draw(
                        equilibrium,
                        simulation.Buyers,
                        SeededRandom.Derive(stage.Seed, Streams.Simulation),
                        stage.Cancellation
                    );
                    string[] names =
                    [
                        .. types.CountBy(type => type).SelectMany(count => model.MembersOf(count.Key, count.Value)),
                    ];
                    source.Write(
                        stage,
                        stage.Run.Folder.PathOf(simulation.File),
                        data with
                        {
                            FirmNames = names,
                        },
                        Recording
                    );
                });
        });

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => DescribeResult.Of(source.Read(stage)));

    public override MomentProblem Problem(Stage stage) => Offers(stage);

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        var (game, market) = Baseline(stage, estimate);
        var solved = game.Protocol.Solve(game, market, stage.Seed, solving.Accuracy, stage.Cancellation).Equilibrium;
        return !solved.Converged ? null
            : estimate is not null ? OfferExperiments.FromEstimate(Offers(stage), estimate, solved)
            : OfferExperiments.FromModel(solved, specification.Partial, simulation.Buyers, Recording);
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var review = OfferReview.Of(stage, Offers(stage), estimate);
        string?[] warnings = [.. source.Warnings(stage), protocol.Doubt(source.Read(stage)), .. review.Warnings];
        return review with { Warnings = [.. warnings.OfType<string>()] };
    }

    public override IEnumerable<string> Implausibilities(Stage stage, double[] parameters) =>
        Offers(stage).Solver.Solve(Offers(stage).Map.Game(parameters)) is { Converged: true } equilibrium
            ? Plausibility.Warnings(Offers(stage), equilibrium)
            : [];

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new OfferScenarios(
            stage,
            counterfactuals,
            Baseline(stage, estimate),
            source.Layout.Scale,
            estimate is null ? null : Offers(stage)
        );

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate) =>
        Offers(stage).Solver.Solve(Offers(stage).Map.Game(estimate)) is { Converged: true } equilibrium
            ? OfferCharts.Fit(Offers(stage).Sample, equilibrium, SeededRandom.Derive(stage.Seed, Streams.Charts))
            : [];

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) => PricingCharts(stage, estimate);

    public override IEnumerable<Chart> FurtherCharts(Stage stage) => PricingCharts(stage, null);

    private IEnumerable<Chart> PricingCharts(Stage stage, double[]? estimate)
    {
        var (game, market) = Baseline(stage, estimate);
        return OfferCharts.Pricing(
            game,
            market,
            source.Layout.Scale,
            pricesHaveLevel: estimate is null || !source.Layout.BuyerEffect,
            stage.Seed
        );
    }

    private (OfferGame Game, Market Market) Baseline(Stage stage, double[]? estimate) =>
        estimate is null ? model.Complete() : (Offers(stage).Map.Game(estimate), Offers(stage).Sample.Market);

    private OfferProblem Offers(Stage stage)
    {
        if (problem is null)
        {
            if (stage.Run.Threads > 1)
            {
                Rehearsal.Start(protocol);
            }

            var data = source.Read(stage).Data;
            if (data.Buyers == 1)
            {
                throw new InputException(
                    $"{stage.Run.Data.Name} has only one buyer, and an estimate needs hundreds. Check that the buyer column tells buyers apart, or use more data."
                );
            }

            problem = OfferProblem.Create(data, specification.For(data), stage.Seed);
            if (problem.Sample.Market.Pools.Count is > ManyEquilibria and var count)
            {
                stage.Run.Observer.Warn(
                    $"Buyers face {count} different sets of firms, and each needs its own equilibrium. \"rivals\": \"unknown\" under \"model\" needs only one."
                );
            }
        }

        return problem;
    }
}
