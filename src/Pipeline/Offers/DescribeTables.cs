using Counteroffer.Data.Offers;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The tables of <c>describe</c> for offers.</summary>
internal static class DescribeTables
{
    // A longer table of firms would fill the console, and is left to its file.
    private const int MostFirmsShown = 40;

    public static IEnumerable<Table> Of(DescribeResult result)
    {
        var unit = result.InLogs ? " (logs)" : "";
        return
        [
            Facts(result),
            Distributions(result, unit),
            Firms(result, unit),
            .. Segments(result, unit),
            Controls(result, unit),
            Rows(result.Rows),
        ];
    }

    private static Table Facts(DescribeResult result) =>
        new(
            "describe-facts.csv",
            "The market",
            ["fact", "value"],
            [
                ["Buyers", result.Buyers],
                ["Firms", result.Firms],
                ["Initial offers", result.InitialOffers],
                ["Different sets of firms", result.SetsOfFirms],
                ["Share of buyers with an external offer", ThreeDecimals(result.RequestRate)],
                ["Share of these with no improvement", ThreeDecimals(result.ShareUnimproved)],
                ["Correlation of improvement and initial advantage", ThreeDecimals(result.ImprovementCorrelation)],
                ["Mean rank of the asked firm (1 is best)", ThreeDecimals(result.AskedRank)],
                ["The same if firms were asked at random", ThreeDecimals(result.AskedRankAtRandom)],
                ["Share of requests where the asked firm wins", ThreeDecimals(result.AskedFirmWins)],
                ["Share of buyers who bought", ThreeDecimals(result.PurchaseRate)],
                ["Mean rank of the chosen firm", ThreeDecimals(result.ChosenRank)],
                ["Share of purchases from the best initial offer's firm", ThreeDecimals(result.ShareChoosingBest)],
            ]
        );

    private static Table Distributions(DescribeResult result, string unit)
    {
        static Cell[] Row(string name, Distribution d)
        {
            double[] values = [d.Mean, d.Sd, d.Min, d.P10, d.P25, d.Median, d.P75, d.P90, d.Max];
            return [name, .. values.Select(value => ToThirdDigitOf(d.Sd, value))];
        }

        return new Table(
            "describe-distributions.csv",
            "Distributions",
            ["quantity", "mean", "sd", "min", "p10", "p25", "median", "p75", "p90", "max"],
            [
                Row("Firms per buyer", result.FirmsPerBuyer),
                Row("Initial offer", result.Offers),
                Row($"Sd within buyer{unit}", result.WithinBuyerSd),
                Row($"Best to worst{unit}", result.WithinBuyerRange),
                Row($"Improvement{unit}", result.Improvements),
            ]
        );
    }

    private static Table Firms(DescribeResult result, string unit)
    {
        Cell[] Row(FirmFacts firm) =>
            [
                firm.Firm,
                firm.Offers,
                ThreeDecimals(firm.Presence),
                ToThirdDigitOf(result.WithinBuyerSd.Mean, firm.Advantage),
                ThreeDecimals(firm.ShareAsked),
                ThreeDecimals(firm.ShareChosen),
            ];

        return new Table(
            "describe-firms.csv",
            $"Firms: advantage{unit} is over the mean of the same buyer's initial offers",
            ["firm", "offers", "presence", "advantage", "shareAsked", "shareChosen"],
            result.ByFirm.Select(Row)
        )
        {
            IsShown = result.ByFirm.Count <= MostFirmsShown,
        };
    }

    private static IEnumerable<Table> Segments(DescribeResult result, string unit)
    {
        if (result is not { BySegment: { } facts, Selection.Segments: { } sizes })
        {
            yield break;
        }

        Cell[] Row(OfferSegmentFacts segment, SegmentSize size) =>
            [
                segment.Segment,
                size.Units,
                ThreeDecimals(size.Share),
                segment.Firms,
                ThreeDecimals(segment.RequestRate),
                ToThirdDigitOf(result.Improvements.Sd, segment.MeanImprovement),
                ToThirdDigitOf(result.WithinBuyerSd.Sd, segment.WithinBuyerSd),
                ThreeDecimals(segment.ChosenRank),
                ThreeDecimals(segment.ShareChoosingBest),
            ];

        yield return new Table(
            "describe-segments.csv",
            $"Segments{unit}",
            [
                "segment",
                "buyers",
                "share",
                "firms",
                "requestRate",
                "meanImprovement",
                "withinBuyerSd",
                "chosenRank",
                "shareChoosingBest",
            ],
            facts.Zip(sizes, Row)
        );
    }

    private static Table Controls(DescribeResult result, string unit)
    {
        static Cell[] Row(ControlEffect effect) =>
            [effect.Name, Cell.Number(effect.Coefficient, effect.Se), Cell.StandardError(effect.Se)];

        return new Table(
            "describe-controls.csv",
            $"Effects of controls on a buyer's mean offer{unit}",
            ["control", "coefficient", "se"],
            result.Controls.Select(Row)
        )
        {
            IsShown = result.Controls.Count > 0,
        };
    }

    private static Table Rows(RowAccount account)
    {
        List<Cell[]> rows = [];
        if (account.TitleAndEmpty > 0)
        {
            rows.Add(["passed over", "title or empty", account.TitleAndEmpty]);
        }

        rows.Add(["read", "", account.Read]);
        rows.Add(["used", "", account.Used]);
        foreach (var (reason, count) in account.SetAside)
        {
            rows.Add(["set aside", reason, count]);
        }

        foreach (var (reason, count) in account.UsedButIrregular)
        {
            rows.Add(["among those used", reason, count]);
        }

        return new Table("describe-rows.csv", "Rows", ["rows", "reason", "count"], rows);
    }

    // A cell shows a number to the second digit of its standard error. These two make one up to choose the digits.
    private static Cell ThreeDecimals(double value) => Cell.Number(value, 0.05);

    private static Cell ToThirdDigitOf(double spread, double value) => Cell.Number(value, spread / 10);
}
