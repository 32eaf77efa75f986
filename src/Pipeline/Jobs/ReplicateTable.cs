using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>A row for every replicate, failed ones too.</summary>
internal static class ReplicateTable
{
    public static Table Of(string fileName, FinishedJob job)
    {
        var names = job.File.Start.Parameters.Select(p => p.Name).ToArray();
        var withErrors = job.Replicates.Any(replicate => replicate.StandardErrors is not null) ? names : [];
        return new Table(
            fileName,
            "Replicates",
            ["replicate", .. names, .. withErrors.Select(name => $"{name} se"), "j", "failure"],
            job.Replicates.Select(replicate =>
                (Cell[])
                    [
                        replicate.Index + 1,
                        .. names.Select((_, i) => Cell.Number(replicate.Values?[i])),
                        .. withErrors.Select((_, i) => Cell.Number(replicate.StandardErrors?[i])),
                        replicate.J,
                        replicate.Failure,
                    ]
            )
        )
        {
            IsShown = false,
        };
    }
}
