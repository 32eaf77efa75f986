using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>Carries out one command.</summary>
internal static class PipelineRunner
{
    public static RunOutcome Run(RunRequest request, IRunObserver observer, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        observer.Progress(request.Command, $"reading {request.Path}");
        _ = PipelineFile.Load(request.Path);
        return new RunOutcome(Converged: true);
    }
}
