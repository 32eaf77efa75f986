using Counteroffer.Data.Rows;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>
/// One kind of model, with its part of a pipeline read. The stages know models only through this class.
/// The constructor reads every key that the model knows, so that any other can be refused before work starts.
/// </summary>
internal abstract class Study
{
    /// <summary>The paths of data files besides the main one. Their bytes count among a stage's inputs too.</summary>
    public virtual IEnumerable<string> OtherFiles => [];

    /// <summary>False if it is estimated by maximum likelihood.</summary>
    public virtual bool HasMoments => true;

    public abstract IStageResult Solve(Stage stage);

    public abstract IStageResult Simulate(Stage stage);

    /// <summary>Reads the data and gives their main facts, with an account of every row.</summary>
    public abstract IStageResult Describe(Stage stage);

    /// <summary>Reads the data: how many units they have, such as buyers, and the traits of those.</summary>
    public abstract (int Count, UnitTraits Traits) Units(Stage stage);

    /// <summary>The same model and settings on some of those units. It is not asked for parts of its own.</summary>
    public abstract Study On(Stage stage, Subset subset);

    /// <summary>
    /// Reads the data and sets them against the model, the first time that it is asked.
    /// Null unless it <see cref="HasMoments"/>.
    /// </summary>
    public abstract MomentProblem? Problem(Stage stage);

    /// <summary>
    /// The same for a model that is estimated by maximum likelihood. Null if it <see cref="HasMoments"/>.
    /// </summary>
    public virtual LikelihoodProblem? Likelihood(Stage stage) => null;

    /// <summary>Looks far and wide for where a search should begin. Null if the start values will do.</summary>
    /// <param name="parameters">
    /// The model's, in its order, but perhaps with other names, bounds and fixed values.
    /// </param>
    public virtual Survey? Survey(Stage stage, IReadOnlyList<Parameter> parameters, EstimationOptions options) => null;

    /// <summary>The estimate, and how many observations it rests on.</summary>
    public virtual (MomentEstimate Estimate, int Observations) Estimate(Stage stage, EstimationOptions options)
    {
        var problem = Problem(stage)!;
        var estimate = MomentEstimator.Estimate(problem, options, stage.Reporter(), stage.Cancellation);
        return (estimate, problem.Units);
    }

    /// <summary>The parameters that are estimated, with their bounds.</summary>
    public virtual IReadOnlyList<Parameter> Parameters(Stage stage) => Problem(stage)!.Parameters;

    /// <summary>
    /// Replicates of the resampling bootstrap, by index. The function is safe to call from several threads.
    /// </summary>
    public virtual Func<int, Replicate> Resampler(Stage stage, EstimationOptions options, EstimateResult estimate)
    {
        var bootstrap = new MomentBootstrap(Problem(stage)!, options, estimate.Restart!, stage.Seed);
        return index => bootstrap.Run(index, stage.Cancellation);
    }

    /// <summary>A world where the model is right, or null if it has no solution at those parameters.</summary>
    /// <param name="stage">The running stage.</param>
    /// <param name="estimate">
    /// The truth, for samples like the data; or null for the pipeline's model, and samples as <c>simulate</c> makes
    /// them.
    /// </param>
    public abstract Experiment? Experiment(Stage stage, double[]? estimate);

    public abstract EstimateReview Review(Stage stage, MomentEstimate estimate);

    /// <summary>Adds to the segments' merged reviews what can be said only of all of them together.</summary>
    public virtual EstimateReview ReviewTogether(Stage stage, JointEstimate joint, EstimateReview merged) => merged;

    /// <summary>This study's units against an estimate of its parameters from other units.</summary>
    public virtual Validation HeldOutFit(Stage stage, MomentEstimate estimate, EstimationOptions options)
    {
        var problem = Problem(stage)!;
        var moments = HeldOutMoments.Of(problem, estimate, options, stage.Cancellation);
        return moments is null
            ? Validation.Unsolved(problem.Units)
            : new Validation(problem.Units, moments, Fit(stage, estimate) ?? [], Warnings: []);
    }

    /// <summary>What was left out of <see cref="HeldOutFit"/>, in words.</summary>
    public virtual IEnumerable<string> HeldOutWarnings(Stage stage) => [];

    /// <summary>The fit on the units that were held out of a converged estimate; null if none were.</summary>
    public virtual Validation? Validate(Stage stage, MomentEstimate estimate, EstimationOptions options) => null;

    /// <summary>The data against a converged estimate in figures that a reader knows; null if there are none.</summary>
    public virtual IReadOnlyList<FitRow>? Fit(Stage stage, MomentEstimate estimate) => null;

    /// <summary>For some parameters, the moment that <c>identify</c> draws against each.</summary>
    public virtual IReadOnlyDictionary<string, string> PairedMoments(Stage stage) => new Dictionary<string, string>();

    /// <summary>What is hard to believe about the model at these parameters, in words.</summary>
    public virtual IEnumerable<string> Implausibilities(Stage stage, double[] parameters) => [];

    /// <param name="stage">The running stage.</param>
    /// <param name="estimate">The estimated parameters, or null to start from the pipeline's model.</param>
    public abstract ScenarioSet Scenarios(Stage stage, double[]? estimate);

    /// <summary>The data against the estimated model.</summary>
    public abstract IEnumerable<Chart> FitCharts(Stage stage, double[] estimate);

    /// <summary>How the model behaves at the estimate.</summary>
    public abstract IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate);

    /// <summary>How it behaves at the pipeline's values, beyond what the result of <see cref="Solve"/> draws.</summary>
    public virtual IEnumerable<Chart> FurtherCharts(Stage stage) => [];
}
