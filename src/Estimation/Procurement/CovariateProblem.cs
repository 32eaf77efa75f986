using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Procurement;

/// <summary>
/// Sets each contract against the model's mean for projects with its own covariates: docs/procurement.md (11). Which
/// projects happen to be in the sample then adds no noise.
/// </summary>
internal sealed class CovariateProblem : MomentProblem
{
    private readonly ContractSummary sample;
    private readonly CovariateMoment[] moments;
    private readonly UnitTraits? traits;
    private readonly double[] data;

    // For each moment, the contracts' loadings, summed by their profile of covariates.
    private readonly double[][] profileLoadings;

    /// <param name="counts">How often each contract counts in a resample; null in the data.</param>
    public CovariateProblem(
        IReadOnlyList<Parameter> parameters,
        ContractSummary sample,
        CovariateMoment[] moments,
        UnitTraits? traits,
        int[]? counts = null
    )
    {
        Parameters = parameters;
        this.sample = sample;
        this.moments = moments;
        this.traits = traits;
        MomentNames = [.. moments.Select(moment => moment.Name)];
        data = new double[moments.Length];
        profileLoadings = [.. moments.Select(_ => new double[Mix.Profiles.Length])];

        var masses = Dense.Vector(sample.Units, i => MassOf(i, counts));
        var total = masses.Sum();
        foreach (var (k, moment) in moments.Index())
        {
            for (var i = 0; i < masses.Length; i++)
            {
                var loading = masses[i] * moment.Loadings[i] / total;
                data[k] += loading * moment.Mean.Value(sample.Awards[i]);
                profileLoadings[k][Mix.ProfileOf[i]] += loading;
            }
        }
    }

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<string> MomentNames { get; }

    public override int Units => sample.Units;

    public override IReadOnlyList<double> DataMoments => data;

    public override int[]? Clusters => traits?.Clusters;

    public override double[]? SamplingWeights => sample.Weights;

    private ProjectMix Mix => sample.Covariates!.Mix;

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near)
    {
        if (Solve(parameters) is not { } model)
        {
            return null;
        }

        double[] errors = [.. data];
        for (var k = 0; k < errors.Length; k++)
        {
            var loadings = profileLoadings[k];
            for (var profile = 0; profile < loadings.Length; profile++)
            {
                // The model need not have a kind of contract for projects that have none in the data.
                if (loadings[profile] != 0)
                {
                    errors[k] -= loadings[profile] * model.Mean(k, profile);
                }
            }
        }

        return errors.All(double.IsFinite) ? new MomentValues(errors) : null;
    }

    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        var model = Solve(parameters)!;
        var row = new double[moments.Length];
        for (var i = 0; i < Units; i++)
        {
            var profile = Mix.ProfileOf[i];
            for (var k = 0; k < row.Length; k++)
            {
                var moment = moments[k];
                var miss = moment.Mean.Value(sample.Awards[i]) - model.Mean(k, profile);
                var noise = moment.Mean.IsMoney ? Noise(k, i) : 0;
                row[k] = profileLoadings[k][profile] == 0 ? 0 : moment.Loadings[i] * (miss + noise);
            }

            sink(i, row);
        }
    }

    public override MomentProblem Resample(int[] counts) =>
        new CovariateProblem(Parameters, sample, moments, traits, counts);

    // The least error of an amount has a random sign, so that it adds variance that is unrelated to the data's.
    private double Noise(int moment, int contract)
    {
        var sign = (2.0 * (SeededRandom.Derive((ulong)moment, contract) & 1)) - 1;
        return sign * sample.Resolution * sample.Covariates!.Sizes[contract];
    }

    private Solution? Solve(ReadOnlySpan<double> parameters)
    {
        if (ProjectParameters.Read(sample, Parameters, parameters.ToArray()) is not { } projects)
        {
            return null;
        }

        var groups = projects.Groups();
        var means = Array.ConvertAll(moments, moment => moment.Mean);
        return new Solution(
            groups,
            means,
            [.. groups.All.Select(group => ContractSummary.Predicted(group.Market, means))]
        );
    }

    /// <param name="Predicted">For each group, the value of each mean at a scale of 1.</param>
    private sealed record Solution(ProjectGroups Groups, ContractMean[] Means, double[][] Predicted)
    {
        public double Mean(int moment, int profile) =>
            Predicted[Groups.GroupOf[profile]][moment] * (Means[moment].IsMoney ? Groups.Scales[profile] : 1);
    }
}
