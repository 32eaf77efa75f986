using Counteroffer.Data;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>simulate.json.</summary>
/// <param name="File">The data's name in the run folder; null if none could be made.</param>
/// <param name="Hash">The file's SHA-256, by which a later run knows that it may replace it.</param>
internal sealed record SimulationResult(bool Converged, string? File, string? Hash, int Observations, IReadOnlyList<string> Warnings) : IStageResult
{
    /// <summary>Writes simulated data into the run folder, but never over a file that <c>simulate</c> did not make.</summary>
    public static SimulationResult Write(Stage stage, string name, int observations, Action<string> write)
    {
        var path = stage.Run.Folder.PathOf(name);
        if (System.IO.File.Exists(path) && stage.Run.Folder.TryRead<SimulationResult>(stage.FileName)?.Hash != InputFile.Hash(path))
        {
            throw new InputException($"{path} exists and is not the last simulation's, so it is left alone. Move it, or set another \"file\" under \"simulate\".");
        }

        write(path);
        return new SimulationResult(true, name, InputFile.Hash(path), observations, []);
    }

    /// <summary>No data were made. An earlier simulation's file stays replaceable.</summary>
    public static SimulationResult Failed(Stage stage, IReadOnlyList<string> reasons) =>
        new(false, null, stage.Run.Folder.TryRead<SimulationResult>(stage.FileName)?.Hash, 0, [.. reasons, "No data were simulated."]);

    public IEnumerable<Table> Tables() => [];

    public IEnumerable<string> Summary() => File is null ? [] : [$"Simulated {Observations} observations into {File}."];
}
