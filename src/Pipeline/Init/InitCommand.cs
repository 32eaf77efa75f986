using System.Text;
using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Data.Offers.Guessing;
using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Init;

/// <summary><c>init</c>: writes a pipeline to start from, never over an existing file.</summary>
internal static class InitCommand
{
    private const string Sample = """
        {
          // A small study on synthetic data. `counteroffer run pipeline.json` does all of it.
          "version": 1,
          "seed": 1,
          "output": "out",

          // The market that `solve` and `simulate` use, and where `estimate` starts.
          "model": {
            "kind": "external-offers",
            "alpha": 50,  // price sensitivity
            "lambda": 0.6,  // the share of buyers who ask a firm for a better offer
            "outsideOption": false,
            "firms": [{ "name": "A", "count": 4, "cost": { "distribution": "normal", "mean": 1, "sd": 0.02 } }]
          },
          "solve": { "costs": [0.98, 1.0, 1.02] },
          "simulate": { "buyers": 2000, "file": "offers.csv" },

          // The simulated file, in the output folder. For data of your own, start from `counteroffer init DATA`.
          "data": { "path": "out/offers.csv" },
          "bootstrap": { "replicates": 50 },
          "counterfactual": { "lambda": [0, 0.5, 1] }
        }

        """;

    /// <param name="data">The data file; null for the sample study.</param>
    /// <param name="output">A folder or a .json file; null for the current directory.</param>
    public static void Run(string? data, string? output, IRunObserver observer, CancellationToken cancellation)
    {
        var path = PipelinePath(output);
        if (Path.Exists(path))
        {
            throw new InputException($"{path} exists and is left alone. Move it, or choose another place with --out.");
        }

        if (data is null)
        {
            Create(path, Sample);
            observer.Say($"Wrote {path}, a study on synthetic data. Next: counteroffer run {path}");
            return;
        }

        var location = LocationFromPipeline(data, path);
        if (KindOf(data) is { } kind)
        {
            WriteForKind(path, location, kind, observer);
        }
        else
        {
            var guess = LayoutGuess.Of(() => TableReader.Open(data), cancellation);
            WriteForOffers(path, new GuessedPipeline(guess, location), observer);
        }
    }

    private static string PipelinePath(string? output)
    {
        if (output is not null && PipelineFile.IsPipeline(output))
        {
            return output;
        }

        return Path.Combine(output ?? "", "pipeline.json");
    }

    // A relative path in a pipeline starts from the pipeline's folder. Forward slashes work on every system.
    private static string LocationFromPipeline(string data, string pipeline)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(pipeline))!;
        var location = Path.IsPathRooted(data) ? data : Path.GetRelativePath(folder, data);
        return location.Replace(Path.DirectorySeparatorChar, '/');
    }

    /// <summary>The model whose columns the file has. If it is null, the file is taken to hold offers.</summary>
    private static string? KindOf(string data)
    {
        using var table = TableReader.Open(data);
        return Studies.KindOf(table);
    }

    private static void WriteForKind(string path, string location, string kind, IRunObserver observer)
    {
        var pipeline = new JsonObject
        {
            ["version"] = 1,
            ["data"] = new JsonObject { ["path"] = location },
            ["model"] = new JsonObject { ["kind"] = kind },
        };
        Create(path, pipeline.ToJsonString(ResultJson.Options) + "\n");
        observer.Say(
            $"Wrote {path}, for the {kind} model, whose columns the data have. Next: counteroffer describe {path}"
        );
    }

    private static void WriteForOffers(string path, GuessedPipeline draft, IRunObserver observer)
    {
        Create(path, draft.Text);
        foreach (var doubt in draft.Doubts)
        {
            observer.Warn(doubt);
        }

        observer.Say($"Wrote {path}. Check its guesses, then: counteroffer describe {path}");
    }

    private static void Create(string path, string text) =>
        WholeFile.Write(path, file => file.Write(Encoding.UTF8.GetBytes(text)), overwrite: false);
}
