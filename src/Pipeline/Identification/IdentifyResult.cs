using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Identification;

/// <summary>A moment in the data, with its standard error, simulation error included.</summary>
internal sealed record TargetMoment(string Name, double Data, double Se);

/// <summary>
/// identify.json. Lists of numbers follow the order of <paramref name="Moments"/>, or that of
/// <paramref name="Parameters"/> for a point.
/// </summary>
internal sealed record IdentifyResult(
    bool Converged,
    double? Objective,
    IReadOnlyList<ParameterEstimate> Parameters,
    IReadOnlyList<TargetMoment> Moments,
    IReadOnlyList<Sensitivity> Sensitivity,
    Conditioning Conditioning,
    IReadOnlyList<Profile> Profiles,
    GlobalScan? Scan,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    public IEnumerable<string> Summary() => IdentifyWords.Summary(this);

    public IEnumerable<Chart> Charts() => IdentifyCharts.Of(this);

    public IEnumerable<Table> Tables() => IdentifyTables.Of(this);
}
