using Counteroffer.Data;
using Counteroffer.Data.Negotiated;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>What some choice sets leave out of the purchases' pairs of a buyer and a seller.</summary>
/// <param name="Excluded">The pairs that are left out.</param>
/// <param name="MeanSellers">The size of the average purchase's choice set.</param>
/// <param name="DoubtfulShare">The share of purchases whose buyer may well have missed a seller by chance.</param>
internal sealed record ChoiceSetFacts(
    int Pairs,
    IReadOnlyList<(string Buyer, string Seller)> Excluded,
    double MeanSellers,
    double DoubtfulShare
)
{
    // A buyer may well miss a seller by chance if one that chose by the sellers' shares would do so this often.
    private const double LikelyMiss = 0.05;

    // Wrong choice sets for a smaller share of purchases move an estimate little.
    private const double LargeDoubtfulShare = 0.05;

    public static ChoiceSetFacts Of(PurchaseData data, ChoiceSets sets)
    {
        var purchases = ChoiceSets.Pairs(data);
        var buyers = purchases.CountBy(pair => pair.Buyer).ToDictionary();
        var sellers = purchases.CountBy(pair => pair.Seller).ToDictionary();
        (string Buyer, string Seller)[] excluded =
        [
            .. buyers.Keys.SelectMany(buyer =>
                sellers.Keys.Where(seller => !sets.Allows(buyer, seller)).Select(seller => (buyer, seller))
            ),
        ];

        double total = purchases.Length;
        var doubtful = excluded
            .Where(pair => Math.Pow(1 - (sellers[pair.Seller] / total), buyers[pair.Buyer]) > LikelyMiss)
            .Select(pair => pair.Buyer)
            .Distinct();
        return new ChoiceSetFacts(
            buyers.Count * sellers.Count,
            excluded,
            MeanSellers: sellers.Count - excluded.Sum(pair => buyers[pair.Buyer] / total),
            DoubtfulShare: doubtful.Sum(buyer => buyers[buyer] / total)
        );
    }

    public string Note() =>
        $"Buyers consider only the sellers that they trade with, which leaves out {Excluded.Count} of {Pairs} pairs. "
        + Invariant($"The average purchase's buyer has {MeanSellers:0.0} sellers. ")
        + "Dummies that this leaves without a meaning have no coefficient.";

    /// <summary>For a model with these choice sets; null if they are safe.</summary>
    public string? ChanceWarning() =>
        DoubtfulShare > LargeDoubtfulShare
            ? Invariant($"{100 * DoubtfulShare:0}% of purchases are by buyers with so few that they may have missed ")
                + "a seller by chance. The model takes that seller for no rival, which biases the estimate. "
                + "Compare it with that under \"choiceSets\": \"all\"."
            : null;

    /// <summary>For a model with an effect for each pair but without these choice sets; null if all trade.</summary>
    public string? PairEffectWarning() =>
        Excluded is [var (buyer, seller), ..]
            ? $"{Excluded.Count} of {Pairs} pairs of a buyer and a seller never trade, such as {Quoted.Text(buyer)} "
                + $"and {Quoted.Text(seller)}, so their effects have no finite estimate. "
                + "Set \"choiceSets\" to \"traded\" under \"model\", which takes such pairs out of the choice."
            : null;
}
