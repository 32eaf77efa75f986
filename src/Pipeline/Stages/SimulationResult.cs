using Counteroffer.Data;
using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>simulate.json.</summary>
/// <param name="File">The main file's name in the run folder; null if no data could be made.</param>
/// <param name="Hashes">The SHA-256 of each file that was ever simulated here, by which a later run knows that it may replace it.</param>
internal sealed record SimulationResult(
    bool Converged,
    string? File,
    IReadOnlyDictionary<string, string> Hashes,
    int Observations,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    private string? Sentence { get; init; }

    public static SimulationResult Write(
        Stage stage,
        int observations,
        string summary,
        params (string Name, string Text)[] files
    ) =>
        Write(stage, observations, summary, [.. files.Select(file => file.Name)], () =>
            Array.ForEach(files, file => stage.Run.Folder.WriteText(file.Name, file.Text))
        );

    /// <summary>Has all the named files written, or none if one would replace a file that <c>simulate</c> did not make.</summary>
    public static SimulationResult Write(Stage stage, int observations, string summary, string[] names, Action write)
    {
        var (folder, hashes) = (stage.Run.Folder, Earlier(stage));
        if (
            names.FirstOrDefault(name =>
                System.IO.File.Exists(folder.PathOf(name))
                && hashes.GetValueOrDefault(name) != InputFile.Hash(folder.PathOf(name))
            ) is
            { } foreign
        )
        {
            throw new InputException(
                $"{folder.PathOf(foreign)} exists and is not the last simulation's, so it is left alone. Move it, or choose another folder with --out."
            );
        }

        write();
        Array.ForEach(names, name => hashes[name] = InputFile.Hash(folder.PathOf(name)));
        return new SimulationResult(true, names[0], hashes, observations, []) { Sentence = summary };
    }

    /// <summary>The file of the values that an estimate on the simulated data should find.</summary>
    public static (string Name, string Text) TrueParameters(IReadOnlyList<(string Name, double Value)> values) =>
        (
            "true-parameters.csv",
            new Frame(
                "",
                values.Count,
                [
                    new("name", null, [.. values.Select(row => row.Name)]),
                    new("value", [.. values.Select(row => row.Value)]),
                ]
            ).Csv()
        );

    /// <summary>No data were made. An earlier simulation's files stay replaceable.</summary>
    public static SimulationResult Failed(Stage stage, IReadOnlyList<string> reasons) =>
        new(false, null, Earlier(stage), 0, [.. reasons, "No data were simulated."]);

    public IEnumerable<Table> Tables() => [];

    public IEnumerable<string> Summary() => Sentence is null ? [] : [Sentence];

    private static Dictionary<string, string> Earlier(Stage stage) =>
        stage.Run.Folder.TryRead<SimulationResult>(stage.FileName)?.Hashes.ToDictionary() ?? [];
}
