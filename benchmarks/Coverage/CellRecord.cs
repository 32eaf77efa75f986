using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.Offers;

namespace Counteroffer.Benchmarks.Coverage;

/// <summary>How one parameter's intervals did in one cell.</summary>
/// <param name="Coverage">Among the samples that gave an estimate of it. One on a bound counts as a miss.</param>
/// <param name="Warned">Among all samples. A refusal, or a search that did not converge, counts as a warning.</param>
internal sealed record IntervalRecord(string Name, double Coverage, double Warned);

/// <summary>What the samples of one cell came to.</summary>
internal sealed class CellRecord
{
    private const double LeastCoverage = 0.9;
    private const double MostRejections = 0.1;

    // Poor coverage is excused if the estimate came with a warning about that parameter this often.
    private const double LeastWarned = 0.9;

    private readonly MomentEstimate[] estimates;
    private readonly int samples;

    /// <param name="all">Each sample's estimate, or null if it was refused.</param>
    public CellRecord(MomentEstimate?[] all, OfferGame truth)
    {
        samples = all.Length;
        estimates = [.. all.OfType<MomentEstimate>().Where(estimate => estimate.Converged)];
        var names = estimates.SelectMany(estimate => estimate.Parameters).Where(p => !p.IsFixed).Select(p => p.Name);
        Intervals = [.. names.Distinct().Select(name => RecordOf(name, MapCell.TruthOf(truth, name)))];
        double[] pValues = [.. estimates.Select(estimate => estimate.J?.PValue).OfType<double>()];
        Rejections = pValues.Length == 0 ? null : pValues.Average(pValue => pValue < 1 - Critical.UsualLevel ? 1 : 0);
    }

    public int Converged => estimates.Length;

    public IntervalRecord[] Intervals { get; }

    /// <summary>How often J rejected at 5%; null if it was never given.</summary>
    public double? Rejections { get; }

    /// <summary>Whether nearly every sample gave an estimate, every interval covered and J kept its size.</summary>
    public bool Holds => Converged >= LeastCoverage * samples && JHolds && Intervals.All(Covers);

    /// <summary>Whether the tool warned of whatever did not hold.</summary>
    public bool IsExcused =>
        (JHolds || samples - Converged >= LeastWarned * samples)
        && Intervals.All(record => Covers(record) || record.Warned >= LeastWarned);

    private bool JHolds => !(Rejections > MostRejections);

    private static bool Covers(IntervalRecord record) => record.Coverage >= LeastCoverage;

    private IntervalRecord RecordOf(string name, double truth)
    {
        var given = 0;
        var covered = 0;
        var unwarned = 0;
        foreach (var estimate in estimates)
        {
            // A parameter that is held or pooled has no interval, and the tool says so.
            if (estimate.Parameters.SingleOrDefault(p => p.Name == name && !p.IsFixed) is not { } parameter)
            {
                continue;
            }

            var reach = Critical.Of(Critical.UsualLevel, estimate.DegreesOfFreedom) * parameter.Se;
            given++;
            covered += Math.Abs(parameter.Estimate - truth) <= reach ? 1 : 0;
            unwarned += parameter.AtBound || parameter.Caution is not null ? 0 : 1;
        }

        return new IntervalRecord(name, (double)covered / given, (double)(samples - unwarned) / samples);
    }
}
