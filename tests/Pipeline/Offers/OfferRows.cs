using System.Globalization;

namespace Counteroffer.Pipeline.Tests.Offers;

/// <summary>Simulated offers in the plain layout, to be put together into files with further columns.</summary>
internal static class OfferRows
{
    /// <summary>For each buyer, his rows without his id: firm, initial offer, external offer and choice.</summary>
    public static string[][] Simulate(string model, int buyers, int seed = 1)
    {
        using var runs = new Runs();
        var pipeline = $$"""{ "seed": {{seed}}, "model": {{model}}, "simulate": { "buyers": {{buyers}} } }""";
        Assert.True(runs.Run("simulate", pipeline));
        var rows = runs.Text("offers.csv").Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1);
        return
        [
            .. rows.Select(row => row.Split(',', 2)).GroupBy(row => row[0], row => row[1]).Select(own => own.ToArray()),
        ];
    }

    /// <summary>A file of these buyers, numbered in order, each with his values in the further columns.</summary>
    public static string Csv(string columns, IEnumerable<(string[] Rows, string Values)> buyers)
    {
        var rows = buyers.SelectMany(
            (buyer, id) =>
                buyer.Rows.Select(row =>
                    string.Create(CultureInfo.InvariantCulture, $"{id + 1},{row},{buyer.Values}\n")
                )
        );
        return $"buyer,firm,initial_offer,external_offer,accepted,{columns}\n{string.Concat(rows)}";
    }

    public static IEnumerable<(string[] Rows, string Values)> With(this string[][] buyers, string values) =>
        buyers.Select(rows => (rows, values));

    public static string EqualFirms(double alpha = 3, double lambda = 0.5, int firms = 4) =>
        FormattableString.Invariant(
            $$"""{ "alpha": {{alpha}}, "lambda": {{lambda}}, "firms": [{ "count": {{firms}}, "cost": { "mean": 2, "sd": 0.4 } }] }"""
        );

    /// <summary>
    /// A pipeline for offers.csv, with these further keys under "data" and "estimate", and further blocks.
    /// </summary>
    public static string PipelineWith(string data = "", string estimate = "", string blocks = "") =>
        $$"""
            { "data": { "path": "offers.csv", {{data}} }, "estimate": { "draws": 1024, {{estimate}} }, {{blocks}} }
            """;
}
