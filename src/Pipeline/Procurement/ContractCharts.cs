using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>The data's contracts against many drawn from the estimated model.</summary>
internal static class ContractCharts
{
    private const int MostBids = 12;

    public static IEnumerable<Chart> Fit(Award[] data, Award[] model, IReadOnlyList<string> outcomes)
    {
        double[] bids = [.. Enumerable.Range(1, (int)Math.Min(MostBids, data.Max(award => award.Bids) + 1))];
        double[] ByBids(Award[] awards, Func<Award, double, bool> among, Func<Award, double, bool> has) =>
            [
                .. bids.Select(n =>
                    awards
                        .Where(award => award.IsSolicited && among(award, n))
                        .Average(award => has(award, n) ? 1.0 : (double?)0)
                    ?? double.NaN
                ),
            ];
        Series[] Both(SeriesKind kind, Func<Award[], double[]> of) =>
            [new("Data", kind, bids, of(data)), new("Model", SeriesKind.Line, bids, of(model))];
        yield return new Chart(
            "fit-bids",
            "Bids for solicited contracts",
            "Bids",
            "Share",
            Both(SeriesKind.Bars, awards => ByBids(awards, (_, _) => true, (award, n) => award.Bids == n))
        );
        yield return new Chart(
            "fit-contract-types",
            "Fixed-price contracts by number of bids",
            "Bids",
            "Share",
            Both(SeriesKind.Points, awards =>
                ByBids(awards, (award, n) => award.Bids == n, (award, _) => award.IsFixedPrice)
            )
        );

        (int Outcome, bool IsFixed)[] cells = [.. outcomes.SelectMany((_, s) => new[] { (s, true), (s, false) })];
        Series Adjustments(string name, Award[] awards) =>
            new(
                name,
                SeriesKind.Points,
                [
                    .. cells.Select(cell =>
                        awards
                            .Where(award => (award.Outcome, award.IsFixedPrice) == cell)
                            .Average(award => (double?)award.Adjustment)
                        ?? double.NaN
                    ),
                ],
                [.. cells.Select((_, row) => (double)row)]
            );
        yield return new Chart(
            "fit-adjustments",
            "Mean adjustments",
            "Adjustment",
            "",
            [Adjustments("Data", data), Adjustments("Model", model)]
        )
        {
            Rows = [.. cells.Select(cell => $"{outcomes[cell.Outcome]}, {(cell.IsFixed ? "fixed-price" : "other")}")],
        };
    }
}
