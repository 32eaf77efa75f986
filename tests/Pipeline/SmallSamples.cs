using System.Text.Json;
using System.Text.Json.Nodes;

namespace Counteroffer.Pipeline.Tests;

/// <summary>The samples of the models other than the offer game, made small enough for quick tests.</summary>
internal static class SmallSamples
{
    private static readonly JsonDocumentOptions WithComments = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
    };

    public static JsonNode Parse(string path) => JsonNode.Parse(File.ReadAllText(path), null, WithComments)!;

    public static JsonNode Pipeline(string kind)
    {
        var pipeline = Parse(Path.Combine(Folders.Root, "samples", kind, "pipeline.json"));
        pipeline.AsObject().Remove("bootstrap");
        switch (kind)
        {
            case "negotiated-prices":
                pipeline["model"]!["industry"] = JsonNode.Parse(
                    """{ "products": 6, "sellers": 3, "plants": 3, "markets": 12, "projects": 400 }"""
                );
                pipeline["model"]!["protocol"] = "take-it-or-leave-it";
                pipeline["model"]!["tastes"] = new JsonObject { ["north*red"] = 0.05 };
                pipeline["model"]!["transport"] = new JsonObject { ["distance"] = 0.12 };
                pipeline["model"]!["costs"] = new JsonObject { ["constant"] = 0.75, ["gas"] = 0.9 };
                pipeline["estimate"] = new JsonObject { ["draws"] = 10, ["simulationReplicates"] = 2 };
                break;
            case "perishable-goods":
                pipeline["simulate"]!["markets"] = 40;
                pipeline["model"]!["products"]![0]!["capacity"] = 12;
                pipeline["model"]!["products"]![1]!["capacity"] = 10;
                break;
            case "procurement":
                pipeline["simulate"]!["contracts"] = 3000;
                break;
            default:
                pipeline["simulate"]!["firms"] = 600;
                pipeline["estimate"] = JsonNode.Parse(
                    """
                    { "sobolPoints": 16, "moments": ["entryRate", "averageMarkup"],
                      "fixed": ["entryCost", "costCurvature", "searchCost", "productivityReversion",
                                "productivityVolatility"] }
                    """
                );
                break;
        }

        return pipeline;
    }

    /// <summary>The simulated main file's place in the run's folder.</summary>
    public static string FileOf(JsonNode pipeline) => (string)pipeline["data"]!["path"]!;

    public static string[][] Cells(this Runs runs, string file) =>
        [.. File.ReadAllLines(runs.Folder.PathOf(file)).Select(line => line.Split(','))];

    public static void Save(this Runs runs, string file, IEnumerable<string[]> rows) =>
        runs.Folder.Write(file, string.Concat(rows.Select(row => string.Join(',', row) + "\n")));
}
