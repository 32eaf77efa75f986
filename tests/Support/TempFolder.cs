namespace Counteroffer.Tests;

/// <summary>A folder of a test's own, removed afterwards.</summary>
internal sealed class TempFolder : IDisposable
{
    /// <param name="copyOf">A folder whose files it starts with.</param>
    public TempFolder(string? copyOf = null)
    {
        if (copyOf is null)
        {
            return;
        }

        foreach (var file in Directory.GetFiles(copyOf, "*", SearchOption.AllDirectories))
        {
            var copy = PathOf(Path.GetRelativePath(copyOf, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }

    public string Root { get; } = Directory.CreateTempSubdirectory("counteroffer-").FullName;

    public string PathOf(string name) => Path.Combine(Root, name);

    /// <summary>Writes a file and returns its path.</summary>
    public string Write(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
