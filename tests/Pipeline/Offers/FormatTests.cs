namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class FormatTests
{
    [Fact]
    public void OneTableSavedInEveryFormatGivesOneEstimate()
    {
        using var runs = new Runs();
        runs.Run(
            "simulate",
            """
            { "model": { "alpha": 3, "lambda": 0.5, "firms": [{ "count": 3, "cost": { "mean": 20, "sd": 0.4 } }] },
              "data": { "path": "none", "rounding": 0.01 }, "simulate": { "buyers": 400 } }
            """
        );
        var table = TestTable.FromCsv(runs.Folder.PathOf("out/offers.csv"));
        var pipeline = runs.Folder.Write(
            "quick.json",
            """{ "estimate": { "draws": 256, "simulationReplicates": 2 } }"""
        );

        var estimates = TestTable.Formats.Select(format =>
        {
            File.WriteAllBytes(runs.Folder.PathOf("table"), table.Save(format));
            Assert.True(runs.RunFile("estimate", pipeline, data: runs.Folder.PathOf("table")));
            return runs.Result("estimate.json")["parameters"]!.ToJsonString();
        });

        Assert.Single(estimates.Distinct());
    }
}
