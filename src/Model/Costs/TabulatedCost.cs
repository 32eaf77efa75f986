using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Costs;

/// <summary>
/// A cost whose quantiles are linear between those of a table; two rows make it uniform.
/// Another mean or standard deviation shifts or stretches the table.
/// </summary>
internal sealed record TabulatedCost : CostDistribution
{
    private readonly double[] probabilities;

    // The quantile at each probability, in standard deviations from the mean.
    private readonly double[] standardised;

    private TabulatedCost(double mean, double sd, double[] probabilities, double[] standardised)
        : base(mean, sd)
    {
        this.probabilities = probabilities;
        this.standardised = standardised;
    }

    public override double Lowest => Mean + (Sd * standardised[0]);

    public override double Highest => Mean + (Sd * standardised[^1]);

    public static TabulatedCost Uniform(double lowest, double highest) => FromQuantiles([0, 1], [lowest, highest]);

    /// <summary>Both lists rise strictly, and the probabilities run from 0 to 1.</summary>
    public static TabulatedCost FromQuantiles(IReadOnlyList<double> probabilities, IReadOnlyList<double> costs)
    {
        // Between two rows the cost is uniform, with a variance of its width squared over 12.
        var pieces = new (double Mass, double Middle, double Width)[costs.Count - 1];
        for (var i = 0; i < pieces.Length; i++)
        {
            pieces[i].Mass = probabilities[i + 1] - probabilities[i];
            pieces[i].Middle = (costs[i + 1] + costs[i]) / 2;
            pieces[i].Width = costs[i + 1] - costs[i];
        }

        var mean = pieces.Sum(piece => piece.Mass * piece.Middle);
        var variance = 0.0;
        foreach (var (mass, middle, width) in pieces)
        {
            variance += mass * (Math.Pow(middle - mean, 2) + (width * width / 12));
        }

        var sd = Math.Sqrt(variance);
        return new TabulatedCost(mean, sd, [.. probabilities], [.. costs.Select(cost => (cost - mean) / sd)]);
    }

    public double AtProbability(double probability) =>
        Mean + (Sd * Interpolate(probabilities, standardised, probability));

    public override void AtScores(ReadOnlySpan<double> scores, Span<double> costs)
    {
        for (var i = 0; i < scores.Length; i++)
        {
            costs[i] = AtProbability(Normal.CDF(0, 1, scores[i]));
        }
    }

    public override double ScoreOf(double cost)
    {
        var probability = Interpolate(standardised, probabilities, (cost - Mean) / Sd);
        return Normal.InvCDF(0, 1, Math.Clamp(probability, 0, 1));
    }

    private static double Interpolate(double[] from, double[] to, double x)
    {
        var found = Array.BinarySearch(from, x);
        var firstNotBelow = found < 0 ? ~found : found;
        var i = Math.Clamp(firstNotBelow, 1, from.Length - 1);
        return to[i - 1] + ((to[i] - to[i - 1]) * (x - from[i - 1]) / (from[i] - from[i - 1]));
    }
}
