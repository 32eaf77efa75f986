using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>A row for every replicate, failed ones too.</summary>
internal static class ReplicateTable
{
    public static Table Of(string fileName, FinishedJob job)
    {
        string[] names = [.. job.File.Start.Parameters.Select(parameter => parameter.Name)];
        var hasErrors = job.Replicates.Any(replicate => replicate.StandardErrors is not null);
        string[] errorNames = hasErrors ? [.. names.Select(name => $"{name} se")] : [];

        // A failed replicate has no values, and those cells are missing.
        Cell[] Row(Replicate replicate) =>
            [
                replicate.Index + 1,
                .. names.Select((_, place) => Cell.Number(replicate.Values?[place])),
                .. errorNames.Select((_, place) => Cell.Number(replicate.StandardErrors?[place])),
                replicate.J,
                replicate.Failure,
            ];

        string[] columns = ["replicate", .. names, .. errorNames, "j", "failure"];
        return new Table(fileName, "Replicates", columns, job.Replicates.Select(Row)) { IsShown = false };
    }
}
