using System.Text;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Tests;

public sealed class WaitingFilesTests : IDisposable
{
    private readonly TempFolder temp = new();

    // Files that can be read but not replaced, as on Windows while a spreadsheet has them open.
    private readonly HashSet<string> open = [];

    public void Dispose() => temp.Dispose();

    [Fact]
    public void AnOpenFileKeepsItsTextUntilALaterCommandReplacesIt()
    {
        temp.Write("t.csv", "old");
        open.Add("t.csv");
        var first = Command();

        Replace(first, "t.csv", "new");

        Assert.Equal("old", File.ReadAllText(temp.PathOf("t.csv")));
        Assert.StartsWith($"{temp.PathOf("t.csv")} is out of date and cannot be replaced: In use.", first.Complaint());

        open.Clear();
        var second = Command();
        second.Retry();

        Assert.Null(second.Complaint());
        Assert.Equal("new", File.ReadAllText(Assert.Single(Directory.GetFileSystemEntries(temp.Root))));
    }

    [Fact]
    public void AnOpenFileThatIsRightAsItStandsIsNoFault()
    {
        temp.Write("t.csv", "same");
        open.Add("t.csv");
        var files = Command();

        Replace(files, "t.csv", "same");

        Assert.Null(files.Complaint());
        Assert.Equal([temp.PathOf("t.csv")], Directory.GetFileSystemEntries(temp.Root));
    }

    [Fact]
    public void ARemovalWaitsToo()
    {
        // No system lets a folder be removed as a file.
        Directory.CreateDirectory(temp.PathOf("t.csv"));
        var files = Command();

        files.Remove("t.csv");

        Assert.Contains("t.csv is out of date and cannot be removed", files.Complaint());
        Assert.Null(files.Latest("t.csv"));

        Directory.Delete(temp.PathOf("t.csv"));
        temp.Write("t.csv", "old");
        Command().Retry();

        Assert.Empty(Directory.GetFileSystemEntries(temp.Root));
    }

    [Fact]
    public void WhateverWasOpenWhenEachFileEndsWithItsLastChange()
    {
        var random = new Random(1);
        string[] names = ["a.csv", "a.tex", "b.json"];
        var expected = new SortedDictionary<string, string>(StringComparer.Ordinal);
        for (var step = 0; step < 120; step++)
        {
            open.Clear();
            open.UnionWith(names.Where(_ => random.Next(2) == 0));
            var name = names[random.Next(names.Length)];
            var files = Command();
            switch (random.Next(5))
            {
                case 0:
                    files.Retry();
                    break;
                case 1:
                    files.Remove(name);
                    expected.Remove(name);
                    break;
                default:
                    expected[name] = $"text {random.Next(3)}";
                    Replace(files, name, expected[name]);
                    break;
            }

            var latest = files.Latest(name);
            Assert.Equal(expected.GetValueOrDefault(name), File.Exists(latest) ? File.ReadAllText(latest) : null);
        }

        open.Clear();
        Command().Retry();

        var found = Directory.GetFileSystemEntries(temp.Root).Order(StringComparer.Ordinal);
        Assert.Equal(
            expected,
            found.Select(path => KeyValuePair.Create(Path.GetFileName(path), File.ReadAllText(path)))
        );
    }

    private static void Replace(WaitingFiles files, string name, string text) =>
        files.Replace(name, file => file.Write(Encoding.UTF8.GetBytes(text)));

    private WaitingFiles Command() => new(temp.Root) { Overwrite = Overwrite };

    private void Overwrite(string from, string to)
    {
        if (open.Contains(Path.GetFileName(to)))
        {
            throw new IOException("In use.");
        }

        File.Move(from, to, overwrite: true);
    }
}
