using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs;

internal sealed record StartParameter(string Name, double Value, double? Se, bool IsFixed);

/// <summary>The estimate, or the model, that all of a job's replicates start from, whichever process runs them.</summary>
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
    // In standard errors: well above what another processor or a retuned search moves an estimate by.
    private const double Material = 0.1;

    public static JobStart Of(EstimateResult fit) =>
        new(
            [.. fit.Parameters.Select(p => new StartParameter(p.Name, p.Estimate, p.Se, p.IsFixed))],
            fit.Observations,
            [.. fit.Moments.Select(m => m.Name)],
            fit.J?.Statistic,
            fit.Restart
        );

    public static JobStart Of(Experiment world) =>
        new(
            [.. world.Truth.Select(p => new StartParameter(p.Name, p.Start, null, p.IsFixed))],
            world.Observations,
            [],
            null,
            null
        );

    public double[] Values() => [.. Parameters.Select(p => p.Value)];

    public Parameter[] AsParameters() =>
        [.. Parameters.Select(p => new Parameter(p.Name, p.Value) { IsFixed = p.IsFixed })];

    /// <summary>Today's estimate, put back where it was when the job began.</summary>
    public EstimateResult Restore(EstimateResult today) =>
        today with
        {
            Parameters = [.. today.Parameters.Zip(Parameters, (now, then) => now with { Estimate = then.Value })],
            Restart = Anchor,
        };

    /// <summary>What has changed materially since <paramref name="saved"/>, in words.</summary>
    public IEnumerable<string> ChangesSince(JobStart saved)
    {
        if (
            !Parameters
                .Select(p => (p.Name, p.IsFixed))
                .SequenceEqual(saved.Parameters.Select(p => (p.Name, p.IsFixed)))
            || !Moments.SequenceEqual(saved.Moments)
        )
        {
            return ["the model now has other parameters or moments"];
        }

        return Observations != saved.Observations
            ? [$"the sample had {saved.Observations} observations and now has {Observations}"]
            : Parameters
                .Zip(saved.Parameters, (now, then) => (now, then))
                .Where(p =>
                    !(Math.Abs(p.now.Value - p.then.Value) <= (Material * p.then.Se ?? 1e-6 * Math.Abs(p.then.Value)))
                )
                .Select(p =>
                    Invariant(
                        $"the replicates started from {p.now.Name} = {p.then.Value:G7}, but it is now {p.now.Value:G7}"
                    )
                );
    }
}
