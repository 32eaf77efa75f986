using Counteroffer.Data;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>simulate.json, where the data are several files.</summary>
/// <param name="File">The main file's name in the run folder.</param>
/// <param name="Hashes">Each file's SHA-256, by which a later run knows that it may replace it.</param>
internal sealed record SimulatedFiles(bool Converged, string File, IReadOnlyDictionary<string, string>? Hashes, int Observations, IReadOnlyList<string> Warnings) : IStageResult
{
    private string Sentence { get; init; } = "";

    /// <summary>Writes all the files, or none if one would replace a file that <c>simulate</c> did not make.</summary>
    public static SimulatedFiles Write(Stage stage, int observations, string summary, params (string Name, string Text)[] files)
    {
        var folder = stage.Run.Folder;
        var hashes = new Dictionary<string, string>(folder.TryRead<SimulatedFiles>(stage.FileName)?.Hashes ?? new Dictionary<string, string>());
        foreach (var (name, _) in files)
        {
            if (folder.PathOf(name) is var path && System.IO.File.Exists(path) && hashes.GetValueOrDefault(name) != InputFile.Hash(path))
            {
                throw new InputException($"{path} exists and is not the last simulation's, so it is left alone. Move it, or set another \"output\" folder.");
            }
        }

        foreach (var (name, text) in files)
        {
            folder.WriteText(name, text);
            hashes[name] = InputFile.Hash(folder.PathOf(name));
        }

        return new SimulatedFiles(true, files[0].Name, hashes, observations, []) { Sentence = summary };
    }

    public IEnumerable<Table> Tables() => [];

    public IEnumerable<string> Summary() => [Sentence];
}
