namespace Counteroffer.Estimation.Moments;

/// <summary>A <see cref="SummaryProblem"/> whose units are independent only across clusters.</summary>
internal sealed class ClusteredSummary : MomentProblem
{
    private readonly MomentProblem independent;
    private readonly int[] clusters;

    private ClusteredSummary(MomentProblem independent, int[] clusters)
    {
        this.independent = independent;
        this.clusters = clusters;
    }

    public override IReadOnlyList<Parameter> Parameters => independent.Parameters;

    public override IReadOnlyList<string> MomentNames => independent.MomentNames;

    public override int Units => independent.Units;

    public override IReadOnlyList<double>? DataMoments => independent.DataMoments;

    public override int[] Clusters => clusters;

    /// <param name="clusters">Each unit's; null leaves the problem as it is.</param>
    public static MomentProblem Of(SummaryProblem problem, int[]? clusters) =>
        clusters is null ? problem : new ClusteredSummary(problem, clusters);

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
        independent.Evaluate(parameters, near);

    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink) =>
        independent.Contributions(parameters, values, sink);

    internal override MomentProblem Resample(int[] counts) =>
        new ClusteredSummary(independent.Resample(counts), clusters);
}
