using System.Text.Json.Nodes;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Segments;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Gathers what is said and written beside an estimate of negotiated prices.</summary>
/// <param name="start">What has been gathered so far.</param>
internal sealed class NegotiatedReview(Stage stage, EstimateReview start)
{
    private readonly List<string> notes = [.. start.Notes];
    private readonly List<string> warnings = [.. start.Warnings];
    private readonly JsonObject certificate = start.Certificate as JsonObject ?? [];

    public EstimateReview Result =>
        start with
        {
            Notes = notes,
            Warnings = warnings,
            Certificate = certificate.Count == 0 ? null : certificate,
        };

    public static NegotiatedReview Of(Stage stage, PurchaseSample sample)
    {
        List<string> notes =
        [
            "The inverse scale multiplies money to give logit units: the larger it is, the less tastes vary.",
        ];
        if (sample.Wider()?.OtherProducts is [_, ..] absent)
        {
            var names = string.Join(", ", absent.Select(product => product.Name));
            notes.Add($"These products count as not on sale, since nobody here bought them: {names}.");
        }

        return new NegotiatedReview(stage, new EstimateReview(notes, [.. sample.Tables.Warnings()]));
    }

    /// <summary>For a search that failed: an earlier estimate's tables must not pass for this one's.</summary>
    public void DeleteTables() =>
        stage.Run.Folder.Delete(
            "estimate-outcomes.csv",
            "estimate-markups.csv",
            "estimate-sellers.csv",
            "estimate-products.csv",
            "estimate-elasticities.csv"
        );

    /// <summary>Solves the model at the estimate, in each segment if there are any, and writes the tables.</summary>
    public void AddSolutions((string? Segment, Population Population)[] parts)
    {
        List<(string? Segment, NegotiatedSolution Solution)> solved = [];
        foreach (var (segment, population) in parts)
        {
            var solution = NegotiatedSolution.Compute(stage, population);
            warnings.AddRange(solution.Warnings.Select(one => segment is null ? one : Segment.About(segment, one)));
            solved.Add((segment, solution));
        }

        foreach (var table in SolutionTables.Joined(solved))
        {
            // They get names of their own, since `solve` writes the same tables for the pipeline's values.
            var fileName = "estimate-" + table.FileName.Replace("equilibrium-", "", StringComparison.Ordinal);
            var rows = table.Rows.Select(row => row.ToArray());
            stage.Run.Folder.WriteTable(new Table(fileName, table.Title, table.Columns, rows));
        }
    }

    /// <summary>Describes the test of whether sellers' skill is one.</summary>
    public void AddTest(TakeItOrLeaveItTest? test, bool isSkillFree, UnitTraits traits)
    {
        certificate.Insert(0, "takeItOrLeaveIt", Evidence(test, isSkillFree));
        if (test is not null && traits is not { Clusters: null, Weights: null })
        {
            var ignored = traits.Clusters is null ? "variance that sampling weights add" : "clusters";
            warnings.Add(
                $"The test against take-it-or-leave-it ignores the {ignored}, so its p-value may be too small. "
                    + "The standard errors allow for them."
            );
        }
    }

    /// <summary>Describes buyers' choice sets, or says that the model needs them.</summary>
    public void AddChoiceSets(PurchaseSample sample, NegotiatedModelSettings model)
    {
        if (model.HasChoiceSets)
        {
            var facts = ChoiceSetFacts.Of(sample.Tables, sample.ChoiceSets);
            notes.Add(facts.Note());
            Warn(facts.ChanceWarning());
            certificate["choiceSets"] = new JsonObject
            {
                ["pairs"] = facts.Pairs,
                ["excludedPairs"] = facts.Excluded.Count,
                ["meanSellers"] = facts.MeanSellers,
                ["doubtfulShare"] = facts.DoubtfulShare,
            };
        }
        else if (model.HasPairEffects)
        {
            var tables = sample.OfTastes.Tables;
            Warn(ChoiceSetFacts.Of(tables, ChoiceSets.Traded(tables)).PairEffectWarning());
        }

        void Warn(string? warning)
        {
            if (warning is not null)
            {
                warnings.Add(warning);
            }
        }
    }

    /// <summary>Describes sellers' skill over the purchases.</summary>
    public void AddSkill(Transactions data, Primitives primitives)
    {
        var industry = data.Industry;
        var skills = data.Chosen.Select(
            (j, i) => primitives.Skill(industry.SellerOf(j).Size, industry.Projects[i].BuyerSize)
        );
        var skill = VariableFacts.Of("skill", skills, data.Weights);
        notes.Add(
            Invariant($"Over purchases, the seller's bargaining skill has mean {skill.Mean:0.000}, ")
                + Invariant($"median {skill.Median:0.000} and standard deviation {skill.Sd:0.000}, ")
                + Invariant($"and runs from {skill.Min:0.000} to {skill.Max:0.000}.")
        );
        certificate["skill"] = new JsonObject
        {
            ["mean"] = skill.Mean,
            ["sd"] = skill.Sd,
            ["min"] = skill.Min,
            ["median"] = skill.Median,
            ["max"] = skill.Max,
        };
    }

    private JsonObject? Evidence(TakeItOrLeaveItTest? test, bool isSkillFree)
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
