using System.Text.Json.Serialization;
using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

internal sealed record StartParameter(string Name, double Value, double? Se, bool IsFixed);

/// <summary>
/// The estimate, or the model, that all of a job's replicates start from, whichever process runs them.
/// </summary>
/// <param name="Moments">The names of the estimate's moments.</param>
/// <param name="J">The estimate's J statistic.</param>
/// <param name="Anchor">The warm start of resampled replicates.</param>
internal sealed record JobStart(
    IReadOnlyList<StartParameter> Parameters,
    int Observations,
    IReadOnlyList<string> Moments,
    double? J,
    BootstrapAnchor? Anchor
)
{
    // A move of this many standard errors is well above what another processor or a retuned search can cause.
    private const double MaterialInErrors = 0.1;

    // A parameter without a standard error may move by this share of its value, which allows for rounding only.
    private const double MaterialShare = 1e-6;

    /// <summary>Those of the estimate's standard errors, where they rest on few clusters.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? DegreesOfFreedom { get; init; }

    public static JobStart Of(EstimateResult fit) =>
        new(
            Parameters: [.. fit.Parameters.Select(p => new StartParameter(p.Name, p.Estimate, p.Se, p.IsFixed))],
            Observations: fit.Observations,
            Moments: [.. fit.Moments.Select(moment => moment.Name)],
            J: fit.J?.Statistic,
            Anchor: fit.Restart
        )
        {
            DegreesOfFreedom = fit.DegreesOfFreedom,
        };

    public static JobStart Of(Experiment world) =>
        new(
            Parameters: [.. world.Truth.Select(p => new StartParameter(p.Name, p.Start, Se: null, p.IsFixed))],
            Observations: world.Observations,
            Moments: [],
            J: null,
            Anchor: null
        );

    public double[] Values() => [.. Parameters.Select(parameter => parameter.Value)];

    public Parameter[] AsParameters() =>
        [.. Parameters.Select(p => new Parameter(p.Name, p.Value) { IsFixed = p.IsFixed })];

    /// <summary>Today's estimate, put back where it was when the job began.</summary>
    public EstimateResult Restore(EstimateResult today)
    {
        var restored = today.Parameters.Zip(Parameters, (now, then) => now with { Estimate = then.Value });
        return today with { Parameters = [.. restored], Restart = Anchor };
    }

    /// <summary>What has changed materially since <paramref name="saved"/>, in words.</summary>
    public IEnumerable<string> ChangesSince(JobStart saved)
    {
        if (!NamesAndRoles().SequenceEqual(saved.NamesAndRoles()) || !Moments.SequenceEqual(saved.Moments))
        {
            return ["the model now has other parameters or moments"];
        }

        if (Observations != saved.Observations)
        {
            return [$"the sample had {saved.Observations} observations and now has {Observations}"];
        }

        List<string> changes = [];
        foreach (var (now, then) in Parameters.Zip(saved.Parameters))
        {
            if (!IsClose(now, then))
            {
                var (before, after) = Contrast.Of(then.Value, now.Value, digits: 7);
                changes.Add($"the replicates started from {now.Name} = {before}, but it is now {after}");
            }
        }

        return changes;
    }

    private static bool IsClose(StartParameter now, StartParameter then)
    {
        var tolerance = then.Se is { } se ? MaterialInErrors * se : MaterialShare * Math.Abs(then.Value);
        return Math.Abs(now.Value - then.Value) <= tolerance;
    }

    private IEnumerable<(string Name, bool IsFixed)> NamesAndRoles() =>
        Parameters.Select(parameter => (parameter.Name, parameter.IsFixed));
}
