using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Negotiated;

/// <summary>How one project's negotiation ended. All amounts are for a unit.</summary>
/// <param name="Product">What it bought, or <see cref="OutsideGood"/>, whose price and cost are zero.</param>
/// <param name="Price">Before transport.</param>
/// <param name="Cost">The seller's, with its shock.</param>
/// <param name="BuyerSurplus">The surplus of what it chose, less the markup.</param>
internal readonly record struct Purchase(int Product, double Price, double Cost, double BuyerSurplus)
{
    public const int OutsideGood = -1;

    public bool IsInside => Product != OutsideGood;
}

/// <summary>The game played out shock by shock, with none of the closed forms.</summary>
internal static class Negotiation
{
    /// <summary>
    /// Plays one project:
    /// <list type="number">
    /// <item>Draw its shocks, and add them to each product's mean surplus.</item>
    /// <item>The highest surplus wins, unless the outside good's is higher.</item>
    /// <item>The winner's markup follows from its lead over other sellers and over the outside good.</item>
    /// </list>
    /// </summary>
    public static Purchase Play(Industry industry, Primitives primitives, int project, SeededRandom random)
    {
        var products = industry.Products;
        var bargain = primitives.Bargain;
        var distances = new double[products.Count];
        var costs = new double[products.Count];
        var surpluses = new double[products.Count];
        primitives.Means(industry, project, distances, costs, surpluses);

        // docs/negotiated-prices.md (1).
        var tastes = Array.ConvertAll(primitives.TraitSds, sd => sd * random.NextNormal());
        var costShock = primitives.CostSd * random.NextNormal();
        var nestShock = NestShock(bargain.Nesting, random);
        var outside = random.NextGumbel() / bargain.InverseScale;
        var winner = 0;
        for (var j = 0; j < products.Count; j++)
        {
            var logitShock = (nestShock + (bargain.Nesting * random.NextGumbel())) / bargain.InverseScale;
            surpluses[j] += logitShock - costShock;
            for (var k = 0; k < tastes.Length; k++)
            {
                surpluses[j] += tastes[k] * products[j].Traits[k];
            }

            if (surpluses[j] > surpluses[winner])
            {
                winner = j;
            }
        }

        if (surpluses[winner] < outside)
        {
            return new Purchase(Purchase.OutsideGood, Price: 0, Cost: 0, BuyerSurplus: outside);
        }

        var runnerUp = BestOfOtherSellers(products, surpluses, products[winner].Seller);
        var skill = primitives.Skill(industry.SellerOf(winner).Size, industry.Projects[project].BuyerSize);
        var markup = bargain.Markup(surpluses[winner], runnerUp, outside, skill);
        var cost = costs[winner] + costShock;
        return new Purchase(winner, cost + markup, cost, surpluses[winner] - markup);
    }

    private static double BestOfOtherSellers(IReadOnlyList<Product> products, double[] surpluses, int seller)
    {
        var best = double.NegativeInfinity;
        for (var j = 0; j < products.Count; j++)
        {
            if (products[j].Seller != seller)
            {
                best = Math.Max(best, surpluses[j]);
            }
        }

        return best;
    }

    /// <summary>
    /// The shock that all products share: σ ln S, for a positive stable S of index σ = <paramref name="nesting"/>
    /// (Kanter, 1975). Added to σ times independent Gumbel shocks, it gives nested logit shocks.
    /// </summary>
    public static double NestShock(double nesting, SeededRandom random)
    {
        // Both are drawn even where they are not needed, so that later draws do not depend on the nesting.
        var angle = Math.PI * random.NextUniform();
        var gumbel = random.NextGumbel();
        if (nesting >= 1)
        {
            return 0;
        }

        return (nesting * Math.Log(Math.Sin(nesting * angle)))
            - Math.Log(Math.Sin(angle))
            + ((1 - nesting) * (Math.Log(Math.Sin((1 - nesting) * angle)) + gumbel));
    }
}
