using System.Collections.Concurrent;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline;

/// <summary>
/// Passes on a run's progress and keeps its warnings. A program reads tables and sentences from the result instead.
/// </summary>
internal sealed class LibraryObserver(IProgress<string>? progress) : IRunObserver
{
    public ConcurrentQueue<string> Warnings { get; } = [];

    public void Progress(string stage, string message, long done = 0, long total = 0) =>
        progress?.Report(total > 0 ? $"{stage}: {message} ({done}/{total})" : $"{stage}: {message}");

    public void Warn(string text) => Warnings.Enqueue(text);

    public void Show(Table table) { }

    public void Say(string text) { }
}
