using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>The table of data against model, moment by moment.</summary>
internal static class MomentTable
{
    public static Table Of(string fileName, string title, IEnumerable<MomentFit> moments, bool isShown = true) =>
        new(fileName, title, ["moment", "data", "model", "se", "t"], moments.Select(Row)) { IsShown = isShown };

    private static Cell[] Row(MomentFit moment) =>
        [
            moment.Name,
            Cell.Number(moment.Data, moment.Se),
            Cell.Number(moment.Model, moment.Se),
            Cell.StandardError(moment.Se),
            Cell.Number(moment.T, standardError: 1),
        ];
}
