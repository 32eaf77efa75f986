using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>The data's contracts against many drawn from the estimated model.</summary>
internal static class ContractCharts
{
    // Contracts with more bids are too rare to chart.
    private const int MostBids = 12;

    public static IEnumerable<Chart> Fit(
        (double Weight, Award Award)[] data,
        (double Weight, Award Award)[] model,
        IReadOnlyList<string> outcomes
    )
    {
        var mostBids = (int)Math.Min(MostBids, data.Max(one => one.Award.Bids) + 1);
        double[] bids = [.. Enumerable.Range(1, mostBids)];
        Series[] ByBids(SeriesKind dataKind, Func<(double Weight, Award Award)[], double, double> figure) =>
            [
                new("Data", dataKind, bids, [.. bids.Select(n => figure(data, n))]),
                new("Model", SeriesKind.Line, bids, [.. bids.Select(n => figure(model, n))]),
            ];

        yield return new Chart(
            "fit-bids",
            "Bids for solicited contracts",
            "Bids",
            "Share",
            ByBids(SeriesKind.Bars, ShareWithBids)
        );
        yield return new Chart(
            "fit-contract-types",
            "Fixed-price contracts by number of bids",
            "Bids",
            "Share",
            ByBids(SeriesKind.Points, ShareFixedPrice)
        );
        yield return Adjustments(data, model, outcomes);
    }

    private static Chart Adjustments(
        (double Weight, Award Award)[] data,
        (double Weight, Award Award)[] model,
        IReadOnlyList<string> outcomes
    )
    {
        List<(string Label, int Outcome, bool IsFixedPrice)> rows = [];
        foreach (var (outcome, name) in outcomes.Index())
        {
            rows.Add(($"{name}, fixed-price", outcome, true));
            rows.Add(($"{name}, other", outcome, false));
        }

        double[] rowNumbers = [.. Enumerable.Range(0, rows.Count)];
        Series Points(string name, (double Weight, Award Award)[] awards)
        {
            double[] means = [.. rows.Select(row => MeanAdjustment(awards, row.Outcome, row.IsFixedPrice))];
            return new Series(name, SeriesKind.Points, means, rowNumbers);
        }

        Series[] series = [Points("Data", data), Points("Model", model)];
        return new Chart("fit-adjustments", "Mean adjustments", "Adjustment", "", series)
        {
            Rows = [.. rows.Select(row => row.Label)],
        };
    }

    private static double ShareWithBids((double Weight, Award Award)[] awards, double bids) =>
        Mean(awards, award => award.IsSolicited, award => award.Bids == bids ? 1 : 0);

    private static double ShareFixedPrice((double Weight, Award Award)[] awards, double bids) =>
        Mean(awards, award => award.IsSolicited && award.Bids == bids, award => award.IsFixedPrice ? 1 : 0);

    private static double MeanAdjustment((double Weight, Award Award)[] awards, int outcome, bool isFixedPrice) =>
        Mean(
            awards,
            award => award.Outcome == outcome && award.IsFixedPrice == isFixedPrice,
            award => award.Adjustment
        );

    // The mean of no contracts is NaN.
    private static double Mean(
        (double Weight, Award Award)[] awards,
        Func<Award, bool> among,
        Func<Award, double> of
    ) => new ContractMean(Name: "", among, of).Of(awards);
}
