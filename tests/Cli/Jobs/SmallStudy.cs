using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Counteroffer.Cli.Tests.Jobs;

/// <summary>A small simulated study in a folder of its own, and commands on it.</summary>
internal sealed class SmallStudy : IDisposable
{
    public const int Replicates = 12;

    private static readonly Lazy<(string Data, string Bootstrap)> Reference = new(() =>
    {
        using var study = new SmallStudy("");
        study.Succeed("simulate");
        study.Folder.Write("offers.csv", study.Text("offers.csv"));
        study.Succeed("bootstrap", "--threads", "1");
        return (study.Text("offers.csv"), study.Text("bootstrap.json"));
    });

    public SmallStudy(string? data = null) => Folder.Write("offers.csv", data ?? Offers);

    public static string Offers => Reference.Value.Data;

    /// <summary>bootstrap.json from one undisturbed thread.</summary>
    public static string Expected => Reference.Value.Bootstrap;

    public TempFolder Folder { get; } = new();

    public JsonObject Pipeline { get; } =
        JsonNode
            .Parse(
                $$"""
                {
                  "model": { "alpha": 3, "lambda": 0.5, "firms": [{ "count": 3, "cost": { "mean": 2, "sd": 0.4 } }] },
                  "simulate": { "buyers": 400 },
                  "data": { "path": "offers.csv" },
                  "estimate": { "draws": 256, "simulationReplicates": 4 },
                  "bootstrap": { "replicates": {{Replicates}} }
                }
                """
            )!
            .AsObject();

    public string PipelinePath => Folder.Write("p.json", Pipeline.ToJsonString());

    public string[] Logs =>
        Directory.Exists(PathOf("bootstrap-job")) ? Directory.GetFiles(PathOf("bootstrap-job"), "*.log") : [];

    /// <summary>How many replicates were ever computed.</summary>
    public int Lines => Logs.Sum(log => File.ReadAllText(log).Count(c => c == '\n'));

    public (int Code, string Said) Run(string command, params string[] flags)
    {
        using var said = new StringWriter();
        return (new App(said, said).Run([command, PipelinePath, .. flags]), said.ToString());
    }

    public string Succeed(string command, params string[] flags)
    {
        var (code, said) = Run(command, flags);
        Assert.True(code == 0, said);
        return said;
    }

    /// <summary>Starts the bootstrap in a process of its own, on one thread.</summary>
    public static Process Start(string pipeline) =>
        Process.Start(
            new ProcessStartInfo(
                Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
                [typeof(App).Assembly.Location, "bootstrap", pipeline, "--threads", "1"]
            )
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;

    /// <summary>Adds a made-up replicate to the job, in the documented format.</summary>
    public void Save(int index, double[]? values, string? failure)
    {
        var json = JsonSerializer.Serialize(
            new
            {
                index,
                values,
                failure,
                evaluations = 1,
            }
        );
        var hash = Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes((string?)Json("bootstrap-job/job.json")["id"] + json))
        );
        File.AppendAllText(PathOf("bootstrap-job/test.log"), $"{hash[..16]} {json}\n");
    }

    /// <summary>Every file in the run folder, with the time at which it was last written.</summary>
    public (string Name, DateTime Written)[] Files() =>
        [
            .. Directory
                .GetFiles(PathOf(""), "*", SearchOption.AllDirectories)
                .Order(StringComparer.Ordinal)
                .Select(path => (Path.GetRelativePath(PathOf(""), path), File.GetLastWriteTimeUtc(path))),
        ];

    public string PathOf(string name) => Folder.PathOf(Path.Combine("out", name));

    public string Text(string name) => File.ReadAllText(PathOf(name));

    public JsonNode Json(string name) => JsonNode.Parse(Text(name))!;

    public double[] Column(string name, string column)
    {
        var rows = File.ReadAllLines(PathOf(name)).Select(line => line.Split(',')).ToArray();
        return [.. rows.Skip(1).Select(row => (double)JsonNode.Parse(row[Array.IndexOf(rows[0], column)])!)];
    }

    public void Dispose() => Folder.Dispose();
}
