namespace Counteroffer.Tests;

/// <summary>Where the checkout and the reference material beside it are.</summary>
internal static class Folders
{
    public static string Root { get; } = FindRoot();

    /// <summary>A skip reason where the reference material is absent, else null.</summary>
    public static string? ReferenceMissing =>
        Directory.Exists(Reference("")) ? null : "Needs the reference material in ../shared.";

    public static string Reference(string path) =>
        Path.GetFullPath(Path.Combine(Root, "..", "shared", "reference", path));

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Counteroffer.slnx")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
