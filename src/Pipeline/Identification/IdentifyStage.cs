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
        if (run.Study is LikelihoodStudy)
        {
            throw run.Settings.File.Root.Error(
                "identify",
                "shows which moments drive an estimate, and this model is estimated by maximum likelihood. Leave it out."
            );
        }

        if (Obtain(run, settings) is { } result)
        {
            run.Show(result);
        }
    }

    /// <summary>Everything if the pipeline asks for it or it is stored; otherwise only sensitivity, which is cheap.</summary>
    public static IdentifyResult? ForReport(StudyRun run)
    {
        var settings = run.Settings.Identify;
        var inFull =
            run.Settings.File.Root.Has("identify")
            || run.Context.Folder.TryReuse<IdentifyResult>(FileName, Inputs(run, settings)) is not null;
        var result = run.Shown.OfType<IdentifyResult>().FirstOrDefault()
            ?? Obtain(run, inFull ? settings : settings with { ProfilePoints = 0, ScanPoints = 0 });
        if (result is not null)
        {
            run.Show(result, warningsOnly: true);
        }

        return result;
    }

    /// <summary>The result, stored or computed, without showing it. Null if the estimate did not converge.</summary>
    public static IdentifyResult? Obtain(StudyRun run, IdentifySettings settings)
    {
        if (run.Study is LikelihoodStudy || run.ConvergedEstimate("identify") is not { } estimate)
        {
            return null;
        }

        var stage = run.StageOf("identify", FileName, Inputs(run, settings));
        return stage.Obtain(() =>
        {
            var weight = Dense.Matrix(estimate.Moments.Count, estimate.Moments.Count, (k, l) => estimate.Weight![k][l]);
            var fit = FittedProblem.Of(run.Study.Problem(stage)!, estimate.Parameters, estimate.Restart!, weight);
            var pairs = settings.Pairs(fit, run.Study.PairedMoments);
            var result = Compute(fit, settings, stage.Seed, run.Context.Threads, stage.Progress, stage.Cancellation);
            return result.Scan is not { } scan
                ? result
                : result with
                {
                    Scan = scan with
                    {
                        Parameters =
                        [
                            .. scan.Parameters.Select(axis =>
                                axis with
                                {
                                    Paired = pairs.GetValueOrDefault(axis.Name),
                                }
                            ),
                        ],
                    },
                };
        });
    }

    public static IdentifyResult Compute(
        FittedProblem fit,
        IdentifySettings settings,
        ulong seed,
        int threads,
        Action<string, long, long> progress,
        CancellationToken cancellation
    )
    {
        Action Counter(string message, int total)
        {
            var (gate, done) = (new Lock(), 0);
            return () =>
            {
                cancellation.ThrowIfCancellationRequested();
                lock (gate)
                {
                    progress(message, ++done, total);
                }
            };
        }

        var (conditioning, interior) = (Conditioning.Of(fit), fit.Interior);
        var (profiled, box) = (settings.Profiled(fit, conditioning), settings.ScanBox(fit));
        if (settings.ScanPoints > 0 && box.Length > Sobol.MaxDimensions)
        {
            throw settings.Block.Error(
                "scanPoints",
                $"must be 0 with more than {Sobol.MaxDimensions} free parameters."
            );
        }

        var sensitivity = Sensitivity.Of(
            [.. interior.Select(i => fit.Estimates[i].Name)],
            fit.Jacobian.KeepColumns(interior),
            fit.Root,
            fit.Covariance,
            threads
        );
        var centre = fit.Solve(fit.Values, null);
        var profiles = centre is null
            ? []
            : new Profiler(fit, centre, cancellation).Run(
                profiled,
                settings.ProfilePoints,
                settings.ProfileWidth,
                threads,
                Counter("profiles", 2 * profiled.Length)
            );
        var scan =
            centre is null || settings.ScanPoints == 0 || box.Length == 0
                ? null
                : GlobalScan.Of(
                    fit,
                    centre,
                    box,
                    settings.ScanPoints,
                    settings.ScanBins,
                    SeededRandom.Derive(seed, Streams.Scan),
                    threads,
                    Counter("scan", settings.ScanPoints)
                );
        var result = new IdentifyResult(
            centre is not null,
            centre is null ? null : fit.Objective(centre.Errors),
            fit.Estimates,
            [
                .. fit.Problem.MomentNames.Select(
                    (name, k) =>
                        new TargetMoment(name, fit.Problem.DataMoments?[k] ?? 0, Math.Sqrt(fit.Covariance[k, k]))
                ),
            ],
            sensitivity,
            conditioning,
            profiles,
            scan,
            []
        );
        return result with { Warnings = [.. IdentifyWords.Warnings(result, fit.RealFall(result.Objective ?? 0))] };
    }

    // The counts stand apart from the block, because a report may set them to zero.
    private static string Inputs(StudyRun run, IdentifySettings settings) =>
        Fingerprint.Of(run.EstimateInputs(), settings.Block.Resolved, settings.ProfilePoints, settings.ScanPoints);
}
