using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Procurement;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>
/// Explains a search that did not converge because the contracts lack what some parameter rests on. The fit then keeps
/// improving as that parameter grows, and no other start or optimizer can help.
/// </summary>
internal static class ContractDiagnosis
{
    private const string Liquidity = "liquidity";
    private const string SolicitationCost = "solicitationCost";
    private const string SolicitationCostSd = "solicitationCostSd";

    // The diagnosis needs no more than a rough quadrature.
    private const int Panels = 12;

    // A chance of soliciting whose standard deviation over projects is below this is the same for all.
    private const double NoVariation = 0.002;

    /// <summary>What these contracts cannot identify, why, and what to do. Null if the cause is another.</summary>
    public static string? Of(
        ContractSummary sample,
        IReadOnlyList<Parameter> parameters,
        MomentEstimate estimate,
        SharedParameters shared
    )
    {
        if (
            estimate.Objective is null
            || ProjectParameters.Read(sample, parameters, estimate.Values) is not { } projects
        )
        {
            return null;
        }

        bool IsFree(string name) => estimate.Parameters.Any(one => one.Name == name && !one.IsFixed && !one.AtBound);

        (double Weight, Purchase Purchase)[] buyers = [.. projects.Groups().All.SelectMany(Buyers)];
        List<(string Name, string Why)> lost = [];
        if (IsFree(Liquidity) && HaveNoMargins(buyers, sample.Resolution))
        {
            lost.Add((Liquidity, WhyNotLiquidity(sample, projects.Reference.Project)));
        }

        // Differences between segments may identify a spread that they share.
        var isOwnSpread = IsFree(SolicitationCostSd) && !shared.Has(SolicitationCostSd);
        if (isOwnSpread && IsFree(SolicitationCost) && AllSolicitAlike(buyers))
        {
            lost.Add((SolicitationCostSd, WhyNotSolicitation(sample)));
        }

        if (lost.Count == 0)
        {
            return null;
        }

        var names = string.Join(" or ", lost.Select(one => one.Name));
        return $"The estimate did not converge, because these data cannot identify {names}. "
            + string.Join(' ', lost.Select(one => one.Why));
    }

    private static IEnumerable<(double Weight, Purchase Purchase)> Buyers(ProjectGroup group) =>
        ShareQuadrature.Population(group.Market, Panels).Select(one => (group.Share * one.Weight, one.Purchase));

    private static bool HaveNoMargins((double Weight, Purchase Purchase)[] buyers, double resolution) =>
        buyers.Sum(one => one.Weight * one.Purchase.Menu.Margins.Max(Math.Abs)) < resolution;

    private static bool AllSolicitAlike((double Weight, Purchase Purchase)[] buyers)
    {
        var mean = buyers.Sum(one => one.Weight * one.Purchase.Solicits);
        var variance = buyers.Sum(one => one.Weight * Math.Pow(one.Purchase.Solicits - mean, 2));
        return Math.Sqrt(variance) < NoVariation;
    }

    private static string WhyNotLiquidity(ContractSummary sample, Project project)
    {
        const string Cause =
            "Liquidity shows only in how the two types of contract differ in their adjustments, "
            + "and the data fit best with no difference, which takes an infinite value. ";
        const string Remedy = "liquidity under \"estimate\", or record outcomes on which the other contract depends.";

        // docs/procurement.md (3): the margin is most negative in the outcome with the highest likelihood ratio.
        var (place, outcome) = project.Outcomes.Index().MaxBy(one => one.Item.LikelihoodRatio);
        double Adjustment(bool isFixedPrice) =>
            new ContractMean(
                "",
                award => award.Outcome == place && award.IsFixedPrice == isFixedPrice,
                award => award.Adjustment
            ).Of(sample.Resized.Select((award, i) => (sample.WeightOf(i), award)));

        var other = Adjustment(isFixedPrice: false);
        var fixedPrice = Adjustment(isFixedPrice: true);
        var lacksPenalty = other >= fixedPrice - sample.Resolution;
        if (!lacksPenalty || project.LowestMargin == 0)
        {
            return $"{Cause}Fix {Remedy}";
        }

        return $"{Cause}Outcome {Quoted.Text(outcome.Name)} is commoner with fixed prices, "
            + "so the model needs the other contract to pay less in it, "
            + Invariant($"but its mean adjustment is {other:G4} against {fixedPrice:G4}. ")
            + "If contracts cannot pay less than the change in cost, set \"lowestMargin\": 0 under \"model\". "
            + $"Otherwise fix {Remedy}";
    }

    private static string WhyNotSolicitation(ContractSummary sample)
    {
        var otherRemedy = sample.Covariates is null ? ", or add \"covariates\" that change what bids save" : "";
        return "The spread of solicitation costs shows only in how much likelier buyers are to solicit where bids "
            + "save more, and the data fit best if all are equally likely to. That gives only the ratio of the net "
            + $"cost to its spread. Fix solicitationCostSd under \"estimate\"{otherRemedy}. "
            + "Counterfactuals that change who solicits depend on the value at which it is fixed.";
    }
}
