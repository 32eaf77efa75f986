namespace Counteroffer.Pipeline.Comparison;

/// <summary>The headings of a comparison's columns.</summary>
internal static class SpecificationNames
{
    /// <summary>Each file's name without its extension, and with its folder's where that tells two apart.</summary>
    public static string[] OfFiles(IReadOnlyList<string> paths)
    {
        static string Stem(string path) => Path.GetFileNameWithoutExtension(path);
        static string? Parent(string path) => Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(path)));

        string Name(string path)
        {
            var isAmbiguous = paths.Any(other => Stem(other) == Stem(path) && Parent(other) != Parent(path));
            return isAmbiguous ? $"{Parent(path)}/{Stem(path)}" : Stem(path);
        }

        return Unique([.. paths.Select(Name)]);
    }

    /// <summary>A name that was used before gets a number, as in "base (2)".</summary>
    public static string[] Unique(IReadOnlyList<string> names)
    {
        List<string> unique = [];
        foreach (var name in names)
        {
            var candidate = name;
            for (
                var number = 2;
                unique.Contains(candidate) || (candidate != name && names.Contains(candidate));
                number++
            )
            {
                candidate = $"{name} ({number})";
            }

            unique.Add(candidate);
        }

        return [.. unique];
    }
}
