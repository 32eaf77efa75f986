using System.Globalization;
using System.Text.Json.Nodes;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests.Segments;

/// <summary>
/// Simulated data of one model in the segments A and B, which differ in some parameters. Its rows have the further
/// columns "part" (the segment), "unit" (a number for each unit) and "w" (a weight from 1 to 3).
/// </summary>
internal sealed class TwoSegments : IDisposable
{
    public const string Contracts = "procurement";
    public const string Panel = "customer-capital";
    public const string Seasons = "perishable-goods";
    public const string Purchases = "negotiated-prices";

    private readonly Design design;

    public TwoSegments(string kind)
    {
        Kind = kind;
        design = Design.Of(kind);
        var ofA = Simulate("A", "{}");
        var ofB = Simulate("B", design.InB);
        Rows = [.. ofA.Rows, .. ofB.Rows];
        Markets = [.. ofA.Markets, .. ofB.Markets];
        var units = Rows.GroupBy(row => design.UnitColumn is null ? row : (object)row[design.UnitColumn]);
        foreach (var (unit, rows) in units.Index())
        {
            foreach (var row in rows)
            {
                row["unit"] = Text(unit);
                row["w"] = Text(1 + (unit % 3));
            }
        }
    }

    public string Kind { get; }

    public Runs Runs { get; } = new();

    public List<Dictionary<string, string>> Rows { get; set; }

    /// <summary>Empty except with negotiated prices.</summary>
    public List<Dictionary<string, string>> Markets { get; set; }

    /// <summary>The kinds of parameter in which the segments differ.</summary>
    public string[] Differing => design.Differing;

    /// <summary>The column that names a unit of several rows, if units have several.</summary>
    public string? UnitColumn => design.UnitColumn;

    /// <summary>Each segment's true parameters, by their names within it.</summary>
    public Dictionary<string, Dictionary<string, double>> Truth { get; } = [];

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>The keys for segments in which these kinds of parameter vary.</summary>
    public static string Varying(IEnumerable<string> kinds)
    {
        var vary = string.Join(", ", kinds.Select(kind => $"\"{kind}\": \"segment\""));
        return $$"""{ "data": { "segment": "part" }, "estimate": { "vary": { {{vary}} } } }""";
    }

    /// <summary>Writes the rows as they now are, and gives a pipeline for them with these further keys.</summary>
    public string Pipeline(params string[] keys)
    {
        Save("rows.csv", Rows);
        var pipeline = Merged(design.Pipeline, """{ "data": { "path": "rows.csv" } }""");
        pipeline.AsObject().Remove("simulate");
        pipeline["model"]!.AsObject().Remove("products");
        if (Kind == Purchases)
        {
            Save("markets.csv", Markets);
            keys = ["""{ "data": { "products": "products.csv", "markets": "markets.csv" } }""", .. keys];
        }

        return Merged([pipeline.ToJsonString(), .. keys]).ToJsonString();
    }

    /// <summary>The study by itself, which spares a test the review and the files of a command.</summary>
    public (Study Study, Stage Stage, EstimationOptions Options) Open(params string[] keys) => OpenText(Pipeline(keys));

    public MomentEstimate Estimate(params string[] keys)
    {
        var (study, stage, options) = Open(keys);
        var estimate = study.Estimate(stage, options).Estimate;
        Assert.True(estimate.Converged, estimate.Status);
        return estimate;
    }

    public void Dispose() => Runs.Dispose();

    private static JsonNode Merged(params string[] texts)
    {
        static JsonNode Merge(JsonNode? into, JsonNode other)
        {
            if (into is not JsonObject block || other is not JsonObject changes)
            {
                return other.DeepClone();
            }

            foreach (var (key, value) in changes)
            {
                block[key] = Merge(block[key]?.DeepClone(), value!);
            }

            return block;
        }

        return texts.Select(text => JsonNode.Parse(text)!).Aggregate(Merge);
    }

    private (Study Study, Stage Stage, EstimationOptions Options) OpenText(string pipeline)
    {
        var request = new RunRequest("estimate", Runs.Folder.Write("p.json", pipeline), Runs.Folder.PathOf("out"), 1);
        var run = new StudyRun(request, Runs, CancellationToken.None);
        return (run.Study, run.StageOf("estimate", "estimate.json", ""), run.Options with { SimulationReplicates = 0 });
    }

    private (Dictionary<string, string>[] Rows, Dictionary<string, string>[] Markets) Simulate(string part, string keys)
    {
        var pipeline = Merged(design.Pipeline, keys).ToJsonString();
        Assert.True(Runs.Run("simulate", pipeline));
        var (study, stage, _) = OpenText(pipeline);
        Truth[part] = study.Experiment(stage, estimate: null)!.Truth.ToDictionary(one => one.Name, one => one.Start);
        var rows = Load(design.File);
        foreach (var row in rows)
        {
            row["part"] = part;
            if (design.UnitColumn is { } column)
            {
                row[column] = part + row[column];
            }
        }

        if (Kind != Purchases)
        {
            return (rows, []);
        }

        // One seed gives both the same industry and the same shocks, so each takes half of the markets.
        bool IsOwn(Dictionary<string, string> row) => (Number(row["market"][1..]) % 2 == 0) == (part == "A");
        Save("products.csv", Load("products.csv"));
        return ([.. rows.Where(IsOwn)], [.. Load("markets.csv").Where(IsOwn)]);
    }

    private Dictionary<string, string>[] Load(string file)
    {
        var cells = Runs.Cells($"out/{file}");
        return [.. cells.Skip(1).Select(row => cells[0].Zip(row).ToDictionary())];
    }

    private void Save(string file, IReadOnlyList<Dictionary<string, string>> rows) =>
        Runs.Save(
            file,
            [
                [.. rows[0].Keys],
                .. rows.Select(row => rows[0].Keys.Select(key => row[key]).ToArray()),
            ]
        );
}
