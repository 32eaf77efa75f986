using Counteroffer.Data;
using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>simulate.json.</summary>
/// <param name="File">The main file's name in the run folder; null if no data could be made.</param>
/// <param name="Hashes">
/// The SHA-256 of each file that was ever simulated here, by which a later run knows that it may replace it.
/// </param>
internal sealed record SimulationResult(
    bool Converged,
    string? File,
    IReadOnlyDictionary<string, string> Hashes,
    int Observations,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    public const string FileName = "simulate.json";

    // It is private so that it stays out of the JSON file.
    private string? Sentence { get; init; }

    /// <summary>Writes files whose texts are at hand. The first is the main one.</summary>
    public static SimulationResult Write(
        Stage stage,
        int observations,
        string summary,
        params (string Name, string Text)[] files
    )
    {
        void WriteAll()
        {
            foreach (var (name, text) in files)
            {
                stage.Run.Folder.WriteInput(name, text);
            }
        }

        return Write(stage, observations, summary, [.. files.Select(file => file.Name)], WriteAll);
    }

    /// <summary>
    /// Has all the named files written, or none if one would replace a file that <c>simulate</c> did not make.
    /// </summary>
    public static SimulationResult Write(Stage stage, int observations, string summary, string[] names, Action write)
    {
        var folder = stage.Run.Folder;
        var hashes = EarlierHashes(stage);
        foreach (var name in names)
        {
            var path = folder.PathOf(name);
            var isForeign = System.IO.File.Exists(path) && hashes.GetValueOrDefault(name) != InputFile.Hash(path);
            if (isForeign)
            {
                throw new InputException(
                    $"{path} exists and is not the last simulation's, so it is left alone. "
                        + "Move it, or choose another folder with --out."
                );
            }
        }

        try
        {
            write();
        }
        catch (InputException)
        {
            RecordPartialWrite(stage, names, hashes);
            throw;
        }

        foreach (var name in names)
        {
            hashes[name] = InputFile.Hash(folder.PathOf(name));
        }

        return new SimulationResult(Converged: true, File: names[0], hashes, observations, Warnings: [])
        {
            Sentence = summary,
        };
    }

    /// <summary>The file of the values that an estimate on the simulated data should find.</summary>
    public static (string Name, string Text) TrueParameters(IReadOnlyList<(string Name, double Value)> values)
    {
        string[] names = [.. values.Select(row => row.Name)];
        double[] numbers = [.. values.Select(row => row.Value)];
        var frame = new Frame("", values.Count, [new("name", null, names), new("value", numbers)]);
        return ("true-parameters.csv", frame.Csv());
    }

    /// <summary>No data were made. An earlier simulation's files stay replaceable.</summary>
    public static SimulationResult Failed(Stage stage, IReadOnlyList<string> reasons) =>
        new(
            Converged: false,
            File: null,
            EarlierHashes(stage),
            Observations: 0,
            Warnings: [.. reasons, "No data were simulated."]
        );

    public IEnumerable<Table> Tables() => [];

    public IEnumerable<string> Summary() => Sentence is null ? [] : [Sentence];

    // The files that were replaced before one failed must stay replaceable, and must not pass for a whole set.
    private static void RecordPartialWrite(Stage stage, string[] names, Dictionary<string, string> hashes)
    {
        var folder = stage.Run.Folder;
        var anyReplaced = false;
        foreach (var name in names.Where(name => System.IO.File.Exists(folder.PathOf(name))))
        {
            var hash = InputFile.Hash(folder.PathOf(name));
            anyReplaced |= hash != hashes.GetValueOrDefault(name);
            hashes[name] = hash;
        }

        if (anyReplaced)
        {
            var failed = Failed(stage, ["Only some of the files could be written."]) with { Hashes = hashes };
            folder.WriteResult(stage.FileName, failed, stage.Inputs);
        }
    }

    private static Dictionary<string, string> EarlierHashes(Stage stage) =>
        stage.Run.Folder.TryRead<SimulationResult>(stage.FileName)?.Hashes.ToDictionary() ?? [];
}
