using Counteroffer.Data;
using Counteroffer.Data.Procurement;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>The <c>covariates</c> of the <c>model</c> block.</summary>
internal sealed class CovariateSettings
{
    // Every combination of the covariates' values is listed in memory.
    private const int MostCombinations = 100_000;

    private readonly SettingsBlock model;
    private readonly List<(SettingsBlock Block, Covariate Covariate, double[]? Values)> listed = [];
    private readonly Dictionary<string, double?> effects = [];

    public CovariateSettings(SettingsBlock model)
    {
        this.model = model;
        var taken = ContractColumns.All.Select(role => role.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        foreach (var block in model.Blocks("covariates"))
        {
            var covariate = new Covariate(block.UniqueName(taken), block.Number("reference", fallback: 0));
            listed.Add((block, covariate, block.OptionalNumbers("values")));
            foreach (var effect in ProjectParameters.Effects)
            {
                effects[ProjectParameters.NameOf(effect, covariate.Name)] = block.OptionalNumber(effect);
            }
        }
    }

    /// <summary>The block's value for a parameter, if it has one.</summary>
    public double? Given(string parameter) => effects.GetValueOrDefault(parameter);

    /// <summary>The projects that the block describes, with this market at the reference values.</summary>
    public Projects Around(Purchasing reference)
    {
        double[][] values = [.. listed.Select(one => one.Values ?? throw one.Block.Missing("values"))];
        if (values.Aggregate(1.0, (product, own) => product * own.Length) > MostCombinations)
        {
            throw model.Error("covariates", $"has over {MostCombinations} combinations of values. List fewer.");
        }

        var covariates = listed.Select(one => ProjectParameters.WithEffects(one.Covariate, name => Given(name) ?? 0));
        var projects = new Projects(reference, [.. covariates], ProjectMix.OfEveryCombination(values));
        var groups = projects.Groups();
        if (groups.All.Length > Projects.MostGroups)
        {
            throw model.Error(
                "covariates",
                $"has {groups.All.Length} combinations of values that differ in more than scale, "
                    + $"and at most {Projects.MostGroups} are solved. List fewer."
            );
        }

        var amounts = groups.Scales.Concat(
            groups.All.SelectMany(one => new[] { one.Market.Project.CostGap, one.Market.SearchCost })
        );
        if (!amounts.All(double.IsNormal))
        {
            throw model.Error(
                "covariates",
                "makes some amounts 0 or infinite. Put each \"reference\" among its values."
            );
        }

        return projects;
    }

    /// <summary>The data's covariates, each with the block's reference value, or else with its median.</summary>
    public Covariate[] Of(ContractData data)
    {
        foreach (var (block, covariate, _) in listed)
        {
            if (!data.Covariates.Contains(covariate.Name))
            {
                throw block.Error(
                    "name",
                    $"is {Quoted.Text(covariate.Name)}, which is not read. Add it to \"covariates\" under \"data\"."
                );
            }
        }

        // The lower median is a value that occurs, so for 0 and 1 it is the commoner.
        double Median(int k) => data.Rows.Select(row => row.Covariates[k]).Order().ElementAt((data.Rows.Count - 1) / 2);

        var given = listed.ToDictionary(one => one.Covariate.Name, one => one.Covariate);
        return
        [
            .. data.Covariates.Select((name, k) => given.GetValueOrDefault(name) ?? new Covariate(name, Median(k))),
        ];
    }
}
