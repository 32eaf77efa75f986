using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Procurement;

/// <summary>A mean, or its least-squares slope by one covariate, as a sum over contracts.</summary>
/// <param name="Loadings">
/// The z of docs/procurement.md (11) for each contract: the moment is the mean of z times the contract's value.
/// </param>
internal sealed record CovariateMoment(string Name, ContractMean Mean, double[] Loadings)
{
    /// <summary>The sample's means, in their usual order, and then the slopes that it can support.</summary>
    public static CovariateMoment[] Of(ContractSummary sample)
    {
        var covariates = sample.Covariates!;
        List<CovariateMoment> moments = [.. sample.Supported.Select(mean => Level(sample, mean))];
        var sloped = ContractMean
            .Sloped.Where(mean => ContractSummary.HasEnoughContracts(mean, sample.Awards))
            .ToArray();
        foreach (var (k, covariate) in covariates.Guesses.Index())
        {
            double[] values = [.. covariates.Values.Select(own => own[k])];
            var supported = sloped.Where(mean => VariesEnough(values.Where((_, i) => mean.Among(sample.Awards[i]))));
            moments.AddRange(supported.Select(mean => Slope(sample, mean, covariate, values)));
        }

        return [.. moments];
    }

    private static bool VariesEnough(IEnumerable<double> values)
    {
        int[] counts = [.. values.CountBy(value => value).Select(count => count.Value)];
        return counts.Sum() - counts.Max() >= ContractSummary.Fewest;
    }

    private static CovariateMoment Level(ContractSummary sample, ContractMean mean)
    {
        var share = mean.ShareAmong(sample.Weighted);
        return Loaded(sample, mean.Name, mean, _ => 1 / share);
    }

    private static CovariateMoment Slope(
        ContractSummary sample,
        ContractMean mean,
        Covariate covariate,
        double[] values
    )
    {
        var contracts = Dense.Indices(sample.Units);
        int[] among = [.. contracts.Where(i => mean.Among(sample.Awards[i]))];
        var centre = among.Sum(i => sample.WeightOf(i) * values[i]) / among.Sum(sample.WeightOf);
        var squares = among.Sum(i => sample.WeightOf(i) * Math.Pow(values[i] - centre, 2));
        var meanSquare = squares / contracts.Sum(sample.WeightOf);
        return Loaded(sample, $"{mean.Name}, slope by {covariate.Name}", mean, i => (values[i] - centre) / meanSquare);
    }

    // An amount is divided by its project's size, or a few large projects would decide the estimate.
    private static CovariateMoment Loaded(
        ContractSummary sample,
        string name,
        ContractMean mean,
        Func<int, double> loading
    )
    {
        double Unit(int contract) => mean.IsMoney ? sample.Covariates!.Sizes[contract] : 1;

        var loadings = Dense.Vector(sample.Units, i => mean.Among(sample.Awards[i]) ? loading(i) / Unit(i) : 0);
        return new CovariateMoment(name, mean, loadings);
    }
}
