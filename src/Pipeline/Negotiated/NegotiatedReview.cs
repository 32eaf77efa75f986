using System.Text.Json.Nodes;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Gathers what is said and written beside an estimate of negotiated prices.</summary>
internal sealed class NegotiatedReview(Stage stage, IEnumerable<string> dataWarnings)
{
    private readonly List<string> notes =
    [
        "The inverse scale multiplies money to give logit units: the larger it is, the less tastes vary.",
    ];

    private readonly List<string> warnings = [.. dataWarnings];
    private JsonObject? certificate;

    public EstimateReview Result => new(notes, warnings) { Certificate = certificate };

    /// <summary>For a search that failed: an earlier estimate's tables must not pass for this one's.</summary>
    public void DeleteTables() =>
        stage.Run.Folder.Delete(
            "estimate-outcomes.csv",
            "estimate-markups.csv",
            "estimate-sellers.csv",
            "estimate-products.csv",
            "estimate-elasticities.csv"
        );

    /// <summary>Solves the model at the estimate, and writes the tables.</summary>
    public void AddSolution(Population population)
    {
        var solution = NegotiatedSolution.Compute(stage, population);
        warnings.AddRange(solution.Warnings);
        foreach (var table in solution.Tables())
        {
            // They get names of their own, since `solve` writes the same tables for the pipeline's values.
            var fileName = "estimate-" + table.FileName.Replace("equilibrium-", "", StringComparison.Ordinal);
            var rows = table.Rows.Select(row => row.ToArray());
            stage.Run.Folder.WriteTable(new Table(fileName, table.Title, table.Columns, rows));
        }
    }

    /// <summary>Describes sellers' skill over the purchases, and the test of whether it is one.</summary>
    public void AddBargaining(Transactions data, Primitives primitives, TakeItOrLeaveItTest? test, bool isSkillFree)
    {
        var skill = AddSkill(data, primitives);
        var evidence = AddTest(test, isSkillFree);
        if (test is not null && data.Clusters is not null)
        {
            warnings.Add(
                "The test against take-it-or-leave-it ignores the clusters, so its p-value may be too small. "
                    + "The standard errors allow for them."
            );
        }

        certificate = new JsonObject { ["takeItOrLeaveIt"] = evidence, ["skill"] = skill };
    }

    private JsonObject AddSkill(Transactions data, Primitives primitives)
    {
        var industry = data.Industry;
        var skills = data.Chosen.Select(
            (j, i) => primitives.Skill(industry.SellerOf(j).Size, industry.Projects[i].BuyerSize)
        );
        var skill = VariableFacts.Of("skill", skills);
        notes.Add(
            Invariant($"Over purchases, the seller's bargaining skill has mean {skill.Mean:0.000}, ")
                + Invariant($"median {skill.Median:0.000} and standard deviation {skill.Sd:0.000}, ")
                + Invariant($"and runs from {skill.Min:0.000} to {skill.Max:0.000}.")
        );
        return new JsonObject
        {
            ["mean"] = skill.Mean,
            ["sd"] = skill.Sd,
            ["min"] = skill.Min,
            ["median"] = skill.Median,
            ["max"] = skill.Max,
        };
    }

    private JsonObject? AddTest(TakeItOrLeaveItTest? test, bool isSkillFree)
    {
        if (!isSkillFree)
        {
            notes.Add("There is no test against take-it-or-leave-it, because sellers' skill is fixed.");
            return null;
        }

        if (test is null)
        {
            warnings.Add("There is no test against take-it-or-leave-it, because that model's fit did not converge.");
            return null;
        }

        notes.Add(
            Invariant($"The likelihood ratio against take-it-or-leave-it is {test.Statistic:0.0} ")
                + Invariant($"on {test.Df} degrees of freedom (p = {test.PValue:G2}). ")
                + "That null, a skill of one, lies on the boundary, so the chi-squared p-value is approximate."
        );
        return new JsonObject
        {
            ["statistic"] = test.Statistic,
            ["df"] = test.Df,
            ["pValue"] = test.PValue,
        };
    }
}
