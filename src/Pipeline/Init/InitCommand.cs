using System.Text;
using Counteroffer.Data;
using Counteroffer.Data.Offers.Guessing;
using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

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
    public static void Run(
        string? data,
        string? output,
        IRunObserver observer,
        CancellationToken cancellation,
        InitOptions? options = null
    )
    {
        options ??= new InitOptions();
        Check(options, hasData: data is not null);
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

        var (doubts, kind) = WriteGuess(data, path, options, cancellation);
        foreach (var doubt in doubts)
        {
            observer.Warn(doubt);
        }

        var forKind = kind is null ? "" : $", for the {kind} model";
        observer.Say($"Wrote {path}{forKind}. Check its guesses, then: counteroffer describe {path}");
    }

    private static void Check(InitOptions options, bool hasData)
    {
        if (!hasData && options != new InitOptions())
        {
            throw new InputException("--kind, --sheet and --encoding describe a data file. Give one: init DATA.");
        }

        if (options.Kind is { } kind && !Studies.Names.Contains(kind))
        {
            var kinds = string.Join(", ", Studies.Names);
            throw new InputException($"--kind is {Quoted.Text(kind)}, but must be one of {kinds}.");
        }

        if (options.Encoding is { } encoding && Encodings.Find(encoding) is null)
        {
            throw new InputException(
                $"--encoding is {Quoted.Text(encoding)}, which is not a known encoding. "
                    + "Use a name such as windows-1252 or utf-8."
            );
        }
    }

    /// <returns>What the user must be told, and the kind of model unless it is the offer game.</returns>
    private static (List<string> Doubts, string? Kind) WriteGuess(
        string data,
        string path,
        InitOptions options,
        CancellationToken cancellation
    )
    {
        var tableOptions = new TableOptions { Sheet = options.Sheet, Encoding = options.Encoding };
        TableReader Open() => TableReader.Open(data, tableOptions);

        var sample = SampleOf(Open, cancellation);
        var asOffers = new ColumnGuess(sample.Columns);
        var guess = options.Kind is { } kind ? KindGuess.For(kind, sample) : KindGuess.Of(sample, asOffers, data);
        var draft = new PipelineDraft(sample, LocationFromPipeline(data, path), options);
        if (guess is null)
        {
            new GuessedPipeline(draft, LayoutGuess.Of(sample, asOffers, Open, cancellation)).Write();
            Create(path, draft.Json.Text);
            return (draft.Doubts, Kind: null);
        }

        var others = guess.Layout.OtherTables.Select(table => (table, Find(table)));
        var pipeline = new KindPipeline(draft, guess, sample, [.. others]);
        pipeline.Write();
        Create(path, draft.Json.Text);
        if (pipeline.IsComplete && Obstacle(path, cancellation) is { } obstacle)
        {
            draft.Doubts.Add($"The data cannot be read as guessed. {obstacle}");
        }

        return (draft.Doubts, guess.Layout.Kind);

        FoundTable? Find(OtherTable table) =>
            KindGuess.Beside(data, table, tableOptions) is { } found
                ? found with
                {
                    Path = LocationFromPipeline(found.Path, path),
                }
                : null;
    }

    // A reader's errors point to keys of a pipeline, and there is none yet.
    private static TableSample SampleOf(Func<TableReader> open, CancellationToken cancellation)
    {
        try
        {
            using var table = open();
            return TableSample.Of(table, cancellation);
        }
        catch (InputException error) when (error.Message.Contains(Encodings.Remedy, StringComparison.Ordinal))
        {
            const string Remedy = "Name its code page, as in --encoding windows-1252, or save the file in UTF-8.";
            throw new InputException(error.Message.Replace(Encodings.Remedy, Remedy, StringComparison.Ordinal), error);
        }
        catch (InputException error) when (error.Message.Contains("\"sheet\"", StringComparison.Ordinal))
        {
            throw new InputException($"{error.Message}\nFor init, name the sheet with --sheet.", error);
        }
    }

    /// <summary>Why <c>describe</c> refuses the pipeline, or null. Its results are thrown away.</summary>
    private static string? Obstacle(string pipeline, CancellationToken cancellation)
    {
        var scratch = Directory.CreateTempSubdirectory("counteroffer-");
        try
        {
            var request = new RunRequest("describe", pipeline, scratch.FullName, Threads: 1);
            PipelineRunner.Run(request, new LibraryObserver(progress: null), cancellation);
            return null;
        }
        catch (InputException refusal)
        {
            return refusal.Message;
        }
        finally
        {
            scratch.Delete(recursive: true);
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

    private static void Create(string path, string text) =>
        WholeFile.Write(path, file => file.Write(Encoding.UTF8.GetBytes(text)), overwrite: false);
}
