using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Counteroffer.Cli.Tests;

/// <summary>
/// The manual, as a reader would use it. Its install commands and C# need the packages, so .ci/package runs those.
/// </summary>
public sealed partial class ManualTests
{
    [Theory]
    [InlineData("README.md", "samples/offers.csv", "out/report.html")]
    [InlineData("docs/tutorial.md", "samples/annuities/ofertas.csv", "shoppers/report.html")]
    public async Task CommandsRunAndPrintWhatIsShown(string page, string data, string lastResult)
    {
        using var folder = new TempFolder();
        File.Copy(Path.Combine(Folders.Root, data), folder.PathOf(Path.GetFileName(data)));
        var said = "";
        var manual = await File.ReadAllTextAsync(Path.Combine(Folders.Root, page));
        foreach (Match block in Fenced().Matches(manual))
        {
            var language = block.Groups[1].Value;
            var content = block.Groups[2].Value;
            var lines = content.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            if (language == "jsonc")
            {
                // The first line is a comment with the file's name.
                folder.Write(lines[0]["// ".Length..], content);
            }
            else if (language == "sh")
            {
                foreach (var line in lines.Where(line => line.StartsWith("counteroffer ", StringComparison.Ordinal)))
                {
                    var withoutComment = line.Split('#')[0];
                    var words = withoutComment.Split(' ', StringSplitOptions.RemoveEmptyEntries);
                    said = await Run(folder, words[1..]);
                }
            }
            else if (language == "text")
            {
                // The last command must have printed each line, up to any ellipsis.
                Assert.All(lines, line => Assert.Contains(line.Split('…')[0], said, StringComparison.Ordinal));
            }
        }

        Assert.True(File.Exists(folder.PathOf(lastResult)), $"{lastResult} was not written.");
    }

    [Fact]
    public void EveryLinkLeadsSomewhereAndEveryPageIsLinked()
    {
        var readme = Path.Combine(Folders.Root, "README.md");
        var pages = Directory.GetFiles(Path.Combine(Folders.Root, "docs"), "*.md");
        var links = pages.Append(readme).SelectMany(LinksOn);

        Assert.Empty(pages.Except(LinksOn(readme).Select(link => link.To)));
        Assert.All(links, link => Assert.True(Exists(link.To, link.Anchor), link.ToString()));
    }

    private static IEnumerable<(string From, string To, string Anchor)> LinksOn(string page)
    {
        foreach (Match link in Link().Matches(File.ReadAllText(page)))
        {
            var path = link.Groups[1].Value;
            var target = path == "" ? page : Path.GetFullPath(path, Path.GetDirectoryName(page)!);
            yield return (page, target, link.Groups[2].Value);
        }
    }

    private static bool Exists(string file, string anchor)
    {
        if (!File.Exists(file))
        {
            return false;
        }

        return anchor == "" || File.ReadLines(file).Any(line => line.StartsWith('#') && AnchorOf(line) == anchor);
    }

    private static string AnchorOf(string heading) =>
        string.Concat(
            heading
                .TrimStart('#', ' ')
                .ToLowerInvariant()
                .Replace(' ', '-')
                .Where(c => char.IsLetterOrDigit(c) || c == '-')
        );

    // In a process of its own, since the commands rely on the current directory.
    private static async Task<string> Run(TempFolder folder, string[] args)
    {
        using var process = Process.Start(
            new ProcessStartInfo(
                Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
                [typeof(App).Assembly.Location, .. args]
            )
            {
                WorkingDirectory = folder.Root,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        var said = string.Concat(
            await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync())
        );
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, $"{string.Join(' ', args)}\n{said}");
        return said;
    }

    [GeneratedRegex(@"^```(\w+)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fenced();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]*)#?([^)]*)\)")]
    private static partial Regex Link();
}
