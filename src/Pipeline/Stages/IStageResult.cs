using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>A stage's result. Its properties are the fields of its JSON file, and all that is shown follows from them.</summary>
internal interface IStageResult
{
    bool Converged { get; }

    IReadOnlyList<string> Warnings { get; }

    IEnumerable<Table> Tables();

    /// <summary>Whether a file is a table that only some results of this kind have. An earlier result's is removed.</summary>
    bool IsOptionalTable(string fileName) => false;

    /// <summary>What the report draws of it.</summary>
    IEnumerable<Chart> Charts() => [];

    /// <summary>The result in a few plain sentences.</summary>
    IEnumerable<string> Summary();
}
