using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>Resamples units, or clusters, and repeats the estimation.</summary>
internal sealed class MomentBootstrap
{
    private readonly MomentProblem problem;
    private readonly EstimationOptions options;
    private readonly BootstrapAnchor anchor;
    private readonly ulong seed;
    private readonly SearchSpace space;
    private readonly Clustering? clustering;
    private readonly double[,] covariance;
    private readonly double[,]? simulation;
    private readonly Lazy<SolvedAnchor> solved;

    /// <param name="problem">The original problem.</param>
    /// <param name="options">The settings of the original fit.</param>
    /// <param name="anchor">The original fit.</param>
    /// <param name="seed">The seed of all replicates.</param>
    public MomentBootstrap(MomentProblem problem, EstimationOptions options, BootstrapAnchor anchor, ulong seed)
    {
        (this.problem, this.options) = MomentChoice.Apply(problem, options);
        this.anchor = anchor;
        this.seed = seed;
        space = new SearchSpace(SolvableEdge.Narrow(problem.Parameters, anchor.Edges ?? []));
        clustering = Clustering.Of(this.problem, options.Edition);
        covariance = Square(anchor.Covariance);
        simulation = anchor.Simulation is { } rows ? Square(rows) : null;
        solved = new(() => SolvedAnchor.Of(new MomentSearch(this.problem, space, this.options, default), anchor));
    }

    /// <summary>
    /// One replicate, on the calling thread. It has three steps:
    /// <list type="number">
    /// <item>Draw units with replacement, and give the model fresh simulation draws.</item>
    /// <item>Estimate again, from the original fit (<see cref="ReplicateSearch"/>).</item>
    /// <item>Compute the J that the replicate would have if the model were right.</item>
    /// </list>
    /// </summary>
    public Replicate Run(int index, CancellationToken cancellation = default)
    {
        MomentSearch? search = null;
        try
        {
            search = Resampled(index, cancellation);
            var (end, sampling) = new ReplicateSearch(
                search,
                anchor,
                solved.Value,
                covariance,
                problem.RefitsFirstStep
            ).Run();
            if (Failure(end.Result) is { } failure)
            {
                return Replicate.Failed(index, failure, search.Evaluations);
            }

            return new Replicate(index, space.ToParameters(end.X), Failure: null, search.Evaluations)
            {
                J = RecentredJ(end, sampling),
            };
        }
        catch (InputException refusal)
        {
            return Replicate.Failed(index, refusal.Message, search?.Evaluations ?? 0);
        }
    }

    /// <summary>How often each unit is drawn in a replicate. A cluster's units are drawn together.</summary>
    public int[] Counts(int index)
    {
        var random = new SeededRandom(ReplicateStreams.Seed(seed, index, ReplicateStreams.Resampling));
        if (problem.Clusters is not { } labels)
        {
            return DrawWithReplacement(problem.Units, random);
        }

        // Clusters are numbered in the order in which they first appear.
        var numberOfLabel = new Dictionary<int, int>();
        foreach (var label in labels)
        {
            numberOfLabel.TryAdd(label, numberOfLabel.Count);
        }

        var clusterCounts = DrawWithReplacement(numberOfLabel.Count, random);
        return [.. labels.Select(label => clusterCounts[numberOfLabel[label]])];
    }

    private static int[] DrawWithReplacement(int size, SeededRandom random)
    {
        var counts = new int[size];
        for (var draw = 0; draw < size; draw++)
        {
            var drawn = random.NextIndex(size);
            counts[drawn]++;
        }

        return counts;
    }

    private MomentSearch Resampled(int index, CancellationToken cancellation)
    {
        var counts = Counts(index);
        var resampled = problem.Resample(counts);
        var redrawn = resampled.Redraw(ReplicateStreams.Seed(seed, index, ReplicateStreams.Redrawing)) ?? resampled;
        return new MomentSearch(redrawn, space, options with { Threads = 1 }, cancellation) { Counts = counts };
    }

    // Hall and Horowitz (1996): the resampled world obeys the model only once the original errors are taken out. The
    // move that this causes in the estimate is a standard error at most, so it is made along the Jacobian, without
    // another search.
    private double? RecentredJ(ReplicateEnd end, double[,] sampling)
    {
        // Where the weight ignores clusters, the estimate's J is another statistic, with a small-sample p-value.
        var ignoresClusters = clustering is not null && (clustering.AreFew || anchor.ModelCovariance is not null);
        if (ignoresClusters || anchor.Centre is not { } centre || end.Slopes is not { } slopes)
        {
            return null;
        }

        var at = end.Result.Best;
        var jacobian = slopes.KeepColumns(space.Box.Interior(at.X));
        return Sandwich.Test(at.Outputs.Minus(centre), jacobian, sampling, simulation)?.Statistic;
    }

    private static double[,] Square(double[][] rows) => Dense.Matrix(rows.Length, rows.Length, (i, j) => rows[i][j]);

    private static string? Failure(SearchResult result) =>
        result.Stop switch
        {
            SearchStop.ToleranceMet => null,
            SearchStop.IterationLimit => "The search reached its iteration limit.",
            SearchStop.Blocked => "The fit kept improving towards parameters at which the model cannot be solved.",
            SearchStop.NoDerivatives => "The model could not be solved on either side of the last point.",
            _ => "The search stalled, or the objective is flat in a parameter.",
        };
}
