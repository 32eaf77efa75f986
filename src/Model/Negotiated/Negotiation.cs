using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Negotiated;

/// <summary>What a project bought, at what unit price before transport, and at what unit cost to the seller.</summary>
/// <param name="Product">−1 for the outside good, whose price and cost are zero.</param>
internal readonly record struct Purchase(int Product, double Price, double Cost);

/// <summary>The game played out shock by shock, with none of the closed forms.</summary>
internal static class Negotiation
{
    public static Purchase Play(Industry industry, Primitives primitives, int project, SeededRandom random) =>
        Play(industry, primitives, project, random, out _);

    /// <summary>The same, with the buyer's surplus on each unit.</summary>
    public static Purchase Play(
        Industry industry,
        Primitives primitives,
        int project,
        SeededRandom random,
        out double buyerSurplus
    )
    {
        var (products, bargain) = (industry.Products, primitives.Bargain);
        var (costs, surpluses) = (new double[products.Count], new double[products.Count]);
        primitives.Means(industry, project, new double[products.Count], costs, surpluses);
        var tastes = Array.ConvertAll(primitives.TraitSds, sd => sd * random.NextNormal());
        var costShock = primitives.CostSd * random.NextNormal();
        var nest = NestShock(bargain.Nesting, random);
        var outside = random.NextGumbel() / bargain.InverseScale;
        var best = 0;
        for (var j = 0; j < products.Count; j++)
        {
            surpluses[j] += ((nest + (bargain.Nesting * random.NextGumbel())) / bargain.InverseScale) - costShock;
            for (var k = 0; k < tastes.Length; k++)
            {
                surpluses[j] += tastes[k] * products[j].Traits[k];
            }

            best = surpluses[j] > surpluses[best] ? j : best;
        }

        if (surpluses[best] < outside)
        {
            buyerSurplus = outside;
            return new Purchase(-1, 0, 0);
        }

        var runnerUp = double.NegativeInfinity;
        for (var j = 0; j < products.Count; j++)
        {
            runnerUp = products[j].Seller == products[best].Seller ? runnerUp : Math.Max(runnerUp, surpluses[j]);
        }

        var skill = primitives.Skill(
            industry.Sellers[products[best].Seller].Size,
            industry.Projects[project].BuyerSize
        );
        var markup = bargain.Markup(surpluses[best], runnerUp, outside, skill);
        buyerSurplus = surpluses[best] - markup;
        return new Purchase(best, costs[best] + costShock + markup, costs[best] + costShock);
    }

    // σ ln S for a positive stable S of index σ (Kanter, 1975). Added to σ times independent Gumbels, it gives nested logit shocks.
    private static double NestShock(double nesting, SeededRandom random)
    {
        var (angle, gumbel) = (Math.PI * random.NextUniform(), random.NextGumbel());
        return nesting >= 1
            ? 0
            : (nesting * Math.Log(Math.Sin(nesting * angle)))
                - Math.Log(Math.Sin(angle))
                + ((1 - nesting) * (Math.Log(Math.Sin((1 - nesting) * angle)) + gumbel));
    }
}
