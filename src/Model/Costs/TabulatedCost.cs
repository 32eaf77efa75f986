using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Costs;

/// <summary>
/// A cost whose quantiles are linear between those of a table; two rows make it uniform.
/// Another mean or standard deviation shifts or stretches the table.
/// </summary>
internal sealed record TabulatedCost : CostDistribution
{
    private readonly double[] probabilities;
    private readonly double[] standardised;

    private TabulatedCost(double mean, double sd, double[] probabilities, double[] standardised)
        : base(mean, sd) => (this.probabilities, this.standardised) = (probabilities, standardised);

    public override double Lowest => Mean + (Sd * standardised[0]);

    public override double Highest => Mean + (Sd * standardised[^1]);

    public static TabulatedCost Uniform(double lowest, double highest) => FromQuantiles([0, 1], [lowest, highest]);

    /// <summary>Both lists rise strictly, and the probabilities run from 0 to 1.</summary>
    public static TabulatedCost FromQuantiles(IReadOnlyList<double> probabilities, IReadOnlyList<double> costs)
    {
        var pieces = Enumerable
            .Range(1, costs.Count - 1)
            .Select(i =>
                (
                    Mass: probabilities[i] - probabilities[i - 1],
                    Middle: (costs[i] + costs[i - 1]) / 2,
                    Width: costs[i] - costs[i - 1]
                )
            )
            .ToArray();
        var mean = pieces.Sum(piece => piece.Mass * piece.Middle);
        var sd = Math.Sqrt(
            pieces.Sum(piece => piece.Mass * (Math.Pow(piece.Middle - mean, 2) + (piece.Width * piece.Width / 12)))
        );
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

    public override double ScoreOf(double cost) =>
        Normal.InvCDF(0, 1, Math.Clamp(Interpolate(standardised, probabilities, (cost - Mean) / Sd), 0, 1));

    private static double Interpolate(double[] from, double[] to, double x)
    {
        var found = Array.BinarySearch(from, x);
        var i = Math.Clamp(found < 0 ? ~found : found, 1, from.Length - 1);
        return to[i - 1] + ((to[i] - to[i - 1]) * (x - from[i - 1]) / (from[i] - from[i - 1]));
    }
}
