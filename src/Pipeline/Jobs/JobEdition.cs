using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>
/// Chooses a command's estimator. One that resumes a saved job uses that job's throughout, so that its estimate,
/// replicates and intervals belong together.
/// </summary>
internal static class JobEdition
{
    public static Edition For(RunRequest request, PipelineFile file, RunFolder folder, IRunObserver observer)
    {
        foreach (var name in JobsResumedBy(request, file))
        {
            var job = new JobFolder(folder, name);
            if (IsOfFirstEdition(job))
            {
                observer.Warn(
                    $"{job.Location} was begun with the estimator of release 1.0.0, so this command uses that one. "
                        + "It can be biased in small samples. "
                        + $"For today's estimator, run the {name} command with --restart, or give another --out."
                );
                return Edition.First;
            }
        }

        return Edition.Second;
    }

    private static IEnumerable<string> JobsResumedBy(RunRequest request, PipelineFile file)
    {
        string[] needed = request.Command switch
        {
            "run" or "report" => ["bootstrap", "montecarlo"],
            "counterfactual" => ["bootstrap"],
            _ => [],
        };
        var jobs = request.Command is "bootstrap" or "montecarlo" ? [request.Command] : needed.Where(file.Root.Has);
        return request.Restart ? [] : jobs;
    }

    private static bool IsOfFirstEdition(JobFolder job)
    {
        try
        {
            return job.Read()?.Edition == (int)Edition.First;
        }
        catch (InputException)
        {
            // The job's own stage says what is wrong with it.
            return false;
        }
    }
}
