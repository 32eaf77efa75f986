using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline;

/// <summary>
/// Whoever watches a run. Any thread may call, as often as it likes: the observer thins out progress.
/// </summary>
internal interface IRunObserver
{
    /// <summary>How far a stage has come. A <paramref name="total"/> of zero means that it is not known.</summary>
    void Progress(string stage, string message, long done = 0, long total = 0);

    void Warn(string text);

    void Show(Table table);

    /// <summary>A line that belongs with the results.</summary>
    void Say(string text);
}
