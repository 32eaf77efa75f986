using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Comparison;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using Microsoft.Data.Analysis;

namespace Counteroffer.Pipeline;

/// <summary>What a command gave, with the stages that it needed.</summary>
public sealed class AnalysisResult
{
    internal AnalysisResult(StudyRun run, IEnumerable<string> warnings)
    {
        var estimate = run.Shown.OfType<EstimateResult>().FirstOrDefault();
        Converged = run.Converged;
        Parameters = estimate?.Parameters ?? [];
        J = estimate?.J;

        var reasonsUnfinished = run.Unfinished?.Split('\n') ?? [];
        Warnings = [.. warnings, .. reasonsUnfinished];
        Summary = [.. run.Shown.SelectMany(result => result.Summary())];

        var tables = run.Shown.SelectMany(result => result.Tables()).DistinctBy(table => table.FileName);
        Tables = Frames(tables);
    }

    internal AnalysisResult(ComparisonResult comparison, IEnumerable<string> warnings)
    {
        Converged = comparison.Converged;
        Parameters = [];
        Warnings = [.. warnings, .. comparison.Failures()];
        Summary = comparison.Notes;
        Tables = Frames(ComparisonTables.Of(comparison.Specifications));
    }

    /// <summary>Whether every stage converged. If not, its numbers show only where the work stopped.</summary>
    public bool Converged { get; }

    /// <summary>What must be known before the numbers are used, rows that were set aside included.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The results in plain sentences.</summary>
    public IReadOnlyList<string> Summary { get; }

    /// <summary>The estimates; empty if the command needed none, and for a comparison.</summary>
    public IReadOnlyList<ParameterEstimate> Parameters { get; }

    /// <summary>The test of the model's fit, where there is one.</summary>
    public JTest? J { get; }

    /// <summary>
    /// Each result's tables, under their files' names without the extension, such as "estimate-parameters".
    /// </summary>
    public IReadOnlyDictionary<string, DataFrame> Tables { get; }

    private static Dictionary<string, DataFrame> Frames(IEnumerable<Table> tables) =>
        tables.ToDictionary(table => Path.GetFileNameWithoutExtension(table.FileName), TableFrame.Of);
}
