using Counteroffer.Data;
using Counteroffer.Data.Procurement;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>Makes contracts ready for an estimate, and refuses those that cannot identify the model.</summary>
internal static class ContractSample
{
    private const int Fewest = ContractSummary.Fewest;

    /// <summary>Some contracts, with the outcomes that their parameters must be named by.</summary>
    /// <param name="parent">The outcomes of the sample whose parameters they share, if any.</param>
    public static ContractData Part(ContractData data, IReadOnlyList<string>? parent, SharedParameters shared)
    {
        var own = data.CommonestFirst();
        if (parent is null)
        {
            return data.WithOutcomes(own);
        }

        if (own.Except(parent).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"They have the outcome {Quoted.Text(unknown)}, which the estimate does not have."
            );
        }

        // The first outcome's chances are what the others leave, so shared chances need the parent's whole list.
        var sharesChances = shared.Has("lowCostChance") || shared.Has("highCostChance");
        return data.WithOutcomes(sharesChances ? parent : [.. parent.Intersect(own)]);
    }

    /// <summary>The contracts' covariates, under these names and reference values. Null if there are none.</summary>
    public static ContractCovariates? CovariatesOf(ContractData data, IReadOnlyList<Covariate> columns)
    {
        if (columns.Count == 0)
        {
            return null;
        }

        double[][] values = [.. data.Rows.Select(row => row.Covariates)];
        var covariates = new ContractCovariates(
            columns,
            values,
            [.. data.Rows.Select(row => row.BasePrice)],
            data.Traits.Weights
        );
        if (!covariates.Sizes.All(double.IsNormal))
        {
            throw new InputException(
                $"{data.Source} has covariates so far from their reference values that sizes cannot be computed.\n"
                    + "Put each \"reference\" under \"model\" among its column's values."
            );
        }

        return covariates;
    }

    public static ContractSummary Of(ContractData data, IReadOnlyList<Covariate> columns, SharedParameters shared)
    {
        var awards = data.Rows.Select(row => new Award(
            row.IsSolicited,
            row.Bids,
            row.IsFixedPrice,
            row.Outcome,
            row.BasePrice,
            row.Adjustment
        ));
        var sample = new ContractSummary([.. awards], data.Outcomes, data.Traits.Weights, CovariatesOf(data, columns));
        return Checked(sample, data.Source, shared);
    }

    /// <param name="source">What a message calls the contracts.</param>
    /// <param name="shared">The parameters that they need not identify.</param>
    public static ContractSummary Checked(ContractSummary sample, string source, SharedParameters shared) =>
        Fault(sample, shared) is { } fault ? throw new InputException($"{source} {fault}") : sample;

    /// <summary>Why contracts cannot identify the parameters that they do not share, or null.</summary>
    public static string? Fault(ContractSummary sample, SharedParameters shared)
    {
        // A fixed-price contract shows the low-cost type's chances and the cost changes, and the other the rest.
        var needsFixedPrice = !shared.Has("lowCostChance") || !shared.Has("costChange");
        var counts = sample.Awards.CountBy(award => (award.Outcome, award.IsFixedPrice)).ToDictionary();
        (string Name, bool IsFixedPrice, bool IsNeeded)[] types =
        [
            ("fixed-price", true, needsFixedPrice),
            ("other", false, !shared.Has("highCostChance")),
        ];
        foreach (var (outcome, name) in sample.Outcomes.Index())
        {
            foreach (var type in types.Where(type => type.IsNeeded))
            {
                var count = counts.GetValueOrDefault((outcome, type.IsFixedPrice));
                if (count < Fewest)
                {
                    return $"has {count} {type.Name} contracts with outcome {Quoted.Text(name)}, "
                        + $"and the estimate needs {Fewest} of each type with each outcome.\n"
                        + "Merge rare outcomes, or use more contracts.";
                }
            }
        }

        if (sample.Outcomes.Count < 2)
        {
            return "has one outcome, so nothing could tell the two types apart.\n"
                + "Record at least two, such as \"on time\" and \"late\".";
        }

        var rivalled = sample.Awards.Count(award => award is { IsSolicited: true, Bids: > 1 });
        if (rivalled < Fewest && !shared.Has("searchCost"))
        {
            return $"has fewer than {Fewest} solicited contracts with several bids, "
                + "so search costs and rents are not identified.\nAdd such contracts.";
        }

        // A part need not vary in a covariate, since its parent does.
        if (shared.Parent is null && sample.Covariates?.Redundant() is { } redundant)
        {
            return $"has a covariate, {redundant}, that is constant or follows from those before it.\n"
                + "Take it out of \"covariates\".";
        }

        return sample.Names.Count == 0 ? "has too few contracts for any moment.\nUse more contracts." : null;
    }
}
