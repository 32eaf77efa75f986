using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>
/// A stage's result. Its properties are the fields of its JSON file, and all that is shown follows from them.
/// </summary>
internal interface IStageResult
{
    bool Converged { get; }

    IReadOnlyList<string> Warnings { get; }

    IEnumerable<Table> Tables();

    /// <summary>What the report draws of it.</summary>
    IEnumerable<Chart> Charts() => [];

    /// <summary>The result in a few plain sentences.</summary>
    IEnumerable<string> Summary();
}
