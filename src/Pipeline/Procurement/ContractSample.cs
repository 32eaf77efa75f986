using Counteroffer.Data;
using Counteroffer.Data.Procurement;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>Makes contracts ready for an estimate, and refuses those that cannot identify the model.</summary>
internal static class ContractSample
{
    private const int Fewest = ContractSummary.Fewest;

    public static ContractSummary Of(ContractData data)
    {
        var awards = data.Rows.Select(row => new Award(
            row.IsSolicited,
            row.Bids,
            row.IsFixedPrice,
            row.Outcome,
            row.BasePrice,
            row.Adjustment
        ));
        return Of([.. awards], data.Outcomes, data.Source);
    }

    /// <param name="source">What a message calls the contracts.</param>
    public static ContractSummary Of(Award[] awards, IReadOnlyList<string> outcomes, string source)
    {
        RefuseRareOutcomes(awards, outcomes, source);
        if (outcomes.Count < 2)
        {
            throw new InputException(
                $"{source} has one outcome, so nothing could tell the two types apart.\n"
                    + "Record at least two, such as \"on time\" and \"late\"."
            );
        }

        if (awards.Count(award => award is { IsSolicited: true, Bids: > 1 }) < Fewest)
        {
            throw new InputException(
                $"{source} has fewer than {Fewest} solicited contracts with several bids, "
                    + "so search costs and rents are not identified.\nAdd such contracts."
            );
        }

        return new ContractSummary(awards, outcomes);
    }

    private static void RefuseRareOutcomes(Award[] awards, IReadOnlyList<string> outcomes, string source)
    {
        var counts = awards.CountBy(award => (award.Outcome, award.IsFixedPrice)).ToDictionary();
        (string Name, bool IsFixedPrice)[] types = [("fixed-price", true), ("other", false)];
        foreach (var (outcome, name) in outcomes.Index())
        {
            foreach (var type in types)
            {
                var count = counts.GetValueOrDefault((outcome, type.IsFixedPrice));
                if (count < Fewest)
                {
                    throw new InputException(
                        $"{source} has {count} {type.Name} contracts with outcome {Quoted.Text(name)}, "
                            + $"and the estimate needs {Fewest} of each type with each outcome.\n"
                            + "Merge rare outcomes, or use more contracts."
                    );
                }
            }
        }
    }
}
