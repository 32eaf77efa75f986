using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests;

/// <summary>Runs commands in a folder of its own, and keeps what they said.</summary>
internal sealed class Runs : IRunObserver, IDisposable
{
    public TempFolder Folder { get; } = new();

    public ConcurrentQueue<string> Said { get; } = [];

    public ConcurrentQueue<string> Warnings { get; } = [];

    public ConcurrentQueue<string> Steps { get; } = [];

    /// <summary>Runs a command on a pipeline given as text. True if it converged.</summary>
    public bool Run(string command, string pipeline, int? threads = null) =>
        RunFile(command, Folder.Write("pipeline.json", pipeline), threads);

    public bool RunFile(string command, string path, int? threads = null, string? data = null)
    {
        var request = new RunRequest(command, path, Folder.PathOf("out"), threads) { Data = data };
        return PipelineRunner.Run(request, this, CancellationToken.None).Converged;
    }

    public string Text(string name) => File.ReadAllText(Folder.PathOf(Path.Combine("out", name)));

    public JsonNode Result(string name) => JsonNode.Parse(Text(name))!;

    public void Progress(string stage, string message, long done = 0, long total = 0) =>
        Steps.Enqueue($"{stage}: {message}");

    public void Warn(string text) => Warnings.Enqueue(text);

    public void Show(Table table) => Said.Enqueue(table.Title);

    public void Say(string text) => Said.Enqueue(text);

    public void Dispose() => Folder.Dispose();
}

internal static class JsonFields
{
    public static double Number(this JsonNode? node, string key) => node![key]!.GetValue<double>();

    public static IEnumerable<JsonNode> Items(this JsonNode? node, string key) =>
        node![key]!.AsArray().Select(item => item!);

    public static JsonNode Named(this JsonNode? node, string key, string name) =>
        node.Items(key).Single(item => (string?)item["name"] == name);
}
