using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Counteroffer.Cli.Tests;

/// <summary>The manual, as a reader would use it. Its install commands and C# need the packages, so .ci/package runs those.</summary>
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
        foreach (Match block in Fenced().Matches(await File.ReadAllTextAsync(Path.Combine(Folders.Root, page))))
        {
            var (language, lines) = (
                block.Groups[1].Value,
                block.Groups[2].Value.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            );
            if (language == "jsonc")
            {
                folder.Write(lines[0]["// ".Length..], block.Groups[2].Value);
            }

            foreach (
                var line in lines.Where(line =>
                    language == "sh" && line.StartsWith("counteroffer ", StringComparison.Ordinal)
                )
            )
            {
                said = await Run(folder, line.Split('#')[0].Split(' ', StringSplitOptions.RemoveEmptyEntries)[1..]);
            }

            Assert.All(lines.Where(_ => language == "text"), line =>
                Assert.Contains(line.Split('…')[0], said, StringComparison.Ordinal)
            );
        }

        Assert.True(File.Exists(folder.PathOf(lastResult)));
    }

    [Fact]
    public void EveryLinkLeadsSomewhereAndEveryPageIsLinked()
    {
        var (readme, pages) = (
            Path.Combine(Folders.Root, "README.md"),
            Directory.GetFiles(Path.Combine(Folders.Root, "docs"), "*.md")
        );
        var links = (
            from page in pages.Append(readme)
            from link in Link().Matches(File.ReadAllText(page))
            select (
                From: page,
                To: link.Groups[1].Length == 0
                    ? page
                    : Path.GetFullPath(link.Groups[1].Value, Path.GetDirectoryName(page)!),
                Anchor: link.Groups[2].Value
            )
        ).ToArray();

        Assert.Empty(pages.Except(links.Where(link => link.From == readme).Select(link => link.To)));
        Assert.All(links, link =>
            Assert.True(
                File.Exists(link.To)
                    && (
                        link.Anchor == ""
                        || File.ReadLines(link.To).Any(line => line.StartsWith('#') && AnchorOf(line) == link.Anchor)
                    ),
                link.ToString()
            )
        );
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
