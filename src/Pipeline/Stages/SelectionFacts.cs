using Counteroffer.Data.Rows;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>In every model's describe.json: what "where", "blanks" and "cluster" made of the main table.</summary>
/// <param name="WithBlank">Rows that are set aside for a blank of their own.</param>
/// <param name="WithTheirUnit">Complete rows that are set aside with those.</param>
/// <param name="Clusters">How many the rows that are used fall into; null without "cluster".</param>
internal sealed record SelectionFacts(long Read, long RemovedByWhere, long WithBlank, long WithTheirUnit, int? Clusters)
{
    public static SelectionFacts Of(RowSelection rows, UnitTraits traits) =>
        new(
            rows.Read,
            rows.RemovedByWhere,
            rows.Blanks.Count - rows.WithTheirUnit,
            rows.WithTheirUnit,
            traits.ClusterCount
        );

    public long Omitted() => RemovedByWhere + WithBlank + WithTheirUnit;

    /// <summary>Sentences that account for the rows, in a model that sets none aside for other reasons.</summary>
    /// <param name="facts">Null in a result that an earlier release stored.</param>
    /// <param name="wildRows">The rows that are set aside for wild values.</param>
    /// <param name="ifAllUsed">What to say if no row is left out.</param>
    public static string Account(SelectionFacts? facts, int wildRows, string ifAllUsed = "All rows are used.")
    {
        (string Text, long? Count)[] counts =
        [
            ("Rows removed by \"where\"", facts?.RemovedByWhere),
            ("Rows set aside for blanks", facts?.WithBlank + facts?.WithTheirUnit),
            ("Rows set aside for wild values", wildRows),
        ];
        var omissions = counts.Where(kind => kind.Count > 0).Select(kind => Invariant($"{kind.Text}: {kind.Count}."));
        var account = string.Join(' ', omissions.DefaultIfEmpty(ifAllUsed));
        return facts?.Clusters is { } clusters ? Invariant($"{account} Clusters: {clusters}.") : account;
    }
}
