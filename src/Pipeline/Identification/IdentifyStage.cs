using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Identification;

/// <summary>The <c>identify</c> command.</summary>
internal static class IdentifyStage
{
    private const string FileName = "identify.json";

    public static void Run(StudyRun run, IdentifySettings settings)
    {
        if (!run.Study.HasMoments)
        {
            throw run.Settings.File.Root.Error(
                "identify",
                "shows which moments drive an estimate, and this model is estimated by maximum likelihood. "
                    + "Leave it out."
            );
        }

        if (Obtain(run, settings) is { } result)
        {
            run.Show(result);
        }
    }

    /// <summary>
    /// Everything, if the pipeline asks for it or it is stored. Otherwise only sensitivity, which is cheap.
    /// </summary>
    public static IdentifyResult? ForReport(StudyRun run)
    {
        var settings = run.Settings.Identify;
        var inFull = run.Settings.File.Root.Has("identify") || IsStored(run, settings);
        if (!inFull)
        {
            settings = settings with { ProfilePoints = 0, ScanPoints = 0 };
        }

        var result = run.Shown.OfType<IdentifyResult>().FirstOrDefault() ?? Obtain(run, settings);
        if (result is not null)
        {
            run.Show(result, warningsOnly: true);
        }

        return result;
    }

    /// <summary>
    /// Finds out what pins an estimate down, in four steps:
    /// <list type="number">
    /// <item>Which parameters are weak (<see cref="Conditioning"/>).</item>
    /// <item>Which moments move each estimate (<see cref="Sensitivity"/>).</item>
    /// <item>The objective along each chosen parameter, with the others estimated anew (<see cref="Profiler"/>).</item>
    /// <item>The moments over a whole box of parameters (<see cref="GlobalScan"/>).</item>
    /// </list>
    /// The last two start from the model solved at the estimate, and are left out if it cannot be solved there.
    /// </summary>
    public static IdentifyResult Compute(
        FittedProblem fit,
        IdentifySettings settings,
        ulong seed,
        int threads,
        Action<string, long, long> progress,
        CancellationToken cancellation
    )
    {
        var conditioning = Conditioning.Of(fit);
        var profiled = settings.Profiled(fit, conditioning);
        var box = settings.ScanBox(fit);
        if (settings.ScanPoints > 0 && box.Length > Sobol.MaxDimensions)
        {
            throw settings.Block.Error(
                "scanPoints",
                $"must be 0 with more than {Sobol.MaxDimensions} free parameters."
            );
        }

        var sensitivity = Sensitivity.Of(
            [.. fit.Interior.Select(place => fit.Estimates[place].Name)],
            fit.Jacobian.KeepColumns(fit.Interior),
            fit.Root,
            fit.Covariance,
            threads
        );

        var centre = fit.Solve(fit.Values, near: null);
        IReadOnlyList<Profile> profiles = [];
        if (centre is not null)
        {
            // Each profile has two sides, which are counted apart.
            var countSide = Counter("profiles", 2 * profiled.Length, progress, cancellation);
            var profiler = new Profiler(fit, centre, cancellation);
            profiles = profiler.Run(profiled, settings.ProfilePoints, settings.ProfileWidth, threads, countSide);
        }

        GlobalScan? scan = null;
        if (centre is not null && settings.ScanPoints > 0 && box.Length > 0)
        {
            var countPoint = Counter("scan", settings.ScanPoints, progress, cancellation);
            var scanSeed = SeededRandom.Derive(seed, Streams.Scan);
            scan = GlobalScan.Of(
                fit,
                centre,
                box,
                settings.ScanPoints,
                settings.ScanBins,
                scanSeed,
                threads,
                countPoint
            );
        }

        var result = new IdentifyResult(
            Converged: centre is not null,
            Objective: centre is null ? null : fit.Objective(centre.Errors),
            fit.Estimates,
            [.. Targets(fit)],
            sensitivity,
            conditioning,
            profiles,
            scan,
            Warnings: []
        );
        var realFall = fit.RealFall(result.Objective ?? 0);
        return result with { Warnings = [.. IdentifyWords.Warnings(result, realFall)] };
    }

    /// <summary>The result, stored or computed, without showing it. Null if the estimate did not converge.</summary>
    private static IdentifyResult? Obtain(StudyRun run, IdentifySettings settings)
    {
        if (!run.Study.HasMoments || run.ConvergedEstimate("identify") is not { } estimate)
        {
            return null;
        }

        var stage = run.StageOf("identify", FileName, Inputs(run, settings));
        return stage.Obtain(() =>
        {
            var weight = Dense.Matrix(estimate.Moments.Count, estimate.Moments.Count, (k, l) => estimate.Weight![k][l]);
            var problem = run.Options.Choice.Of(run.Study.Problem(stage)!);
            var fit = FittedProblem.Of(problem, estimate.Parameters, estimate.Restart!, weight);

            // A mistake in the pairs is refused before the slow work.
            var pairs = settings.Pairs(fit, run.Study.PairedMoments(stage));
            var result = Compute(fit, settings, stage.Seed, run.Context.Threads, stage.Progress, stage.Cancellation);
            return WithPairs(result, pairs);
        });
    }

    private static IdentifyResult WithPairs(IdentifyResult result, Dictionary<string, string> pairs)
    {
        if (result.Scan is not { } scan)
        {
            return result;
        }

        var axes = scan.Parameters.Select(axis => axis with { Paired = pairs.GetValueOrDefault(axis.Name) });
        return result with { Scan = scan with { Parameters = [.. axes] } };
    }

    private static IEnumerable<TargetMoment> Targets(FittedProblem fit)
    {
        foreach (var (k, name) in fit.Problem.MomentNames.Index())
        {
            // A problem that gives no data moments has conditions whose target is zero.
            var data = fit.Problem.DataMoments?[k] ?? 0;
            yield return new TargetMoment(name, data, Math.Sqrt(fit.Covariance[k, k]));
        }
    }

    /// <summary>An action that any thread may call to report one more piece of work as done.</summary>
    private static Action Counter(
        string message,
        int total,
        Action<string, long, long> progress,
        CancellationToken cancellation
    )
    {
        var gate = new Lock();
        var done = 0;
        return () =>
        {
            cancellation.ThrowIfCancellationRequested();
            lock (gate)
            {
                done++;
                progress(message, done, total);
            }
        };
    }

    private static bool IsStored(StudyRun run, IdentifySettings settings) =>
        run.Context.Folder.TryReuse<IdentifyResult>(FileName, Inputs(run, settings)) is not null;

    // The counts stand apart from the block, because a report may set them to zero.
    private static string Inputs(StudyRun run, IdentifySettings settings) =>
        Fingerprint.Of(run.EstimateInputs(), settings.Block.Resolved, settings.ProfilePoints, settings.ScanPoints);
}
