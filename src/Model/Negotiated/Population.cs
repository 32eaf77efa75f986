using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>All the projects of a market, whatever they buy: project i stands for Weights[i] of them.</summary>
internal sealed record Population(Industry Industry, Primitives Primitives, double[] Weights)
{
    // The draws of tastes and cost shocks that all projects share.
    private const int Draws = 2048;

    // Projects take turns at blocks of this many draws, so that their errors cancel.
    private const int DrawsInABlock = 128;

    // With fewer projects than this, errors have too little chance to cancel, and each project uses every draw.
    private const int FewestProjectsForBlocks = 64;

    /// <summary>
    /// For projects that are seen only because they bought an inside good: each stands for 1/P(inside | project).
    /// </summary>
    public static Population FromPurchases(Industry industry, Primitives primitives, ulong seed)
    {
        var bargain = primitives.Bargain;
        var products = industry.Products.Count;
        var (tasteFactors, drawShifts) = DrawTypes(industry, primitives, seed);

        var weights = new double[industry.Projects.Count];
        var blockLength = weights.Length < FewestProjectsForBlocks ? Draws : DrawsInABlock;
        var blocks = Draws / blockLength;
        var distances = new double[products];
        var costs = new double[products];
        var appeals = new double[products];
        var totals = new double[blockLength];
        var logOdds = new double[blockLength];
        var insideChances = new double[blockLength];
        for (var i = 0; i < weights.Length; i++)
        {
            // The mean surpluses are turned into appeals where they stand.
            primitives.Means(industry, i, distances, costs, surpluses: appeals);
            var bestSurplus = Choice.Exponentiate(appeals, bargain.NestScale);
            var firstDraw = (i % blocks) * blockLength;
            for (var r = 0; r < blockLength; r++)
            {
                totals[r] = TensorPrimitives.Dot<double>(appeals, tasteFactors[firstDraw + r]);
            }

            // docs/negotiated-prices.md (4): the log odds of buying are σ_J ln Z, with the shifts put back into Z.
            TensorPrimitives.Log<double>(totals, logOdds);
            for (var r = 0; r < blockLength; r++)
            {
                var shift = bestSurplus + drawShifts[firstDraw + r];
                logOdds[r] = (bargain.Nesting * logOdds[r]) + (bargain.InverseScale * shift);
            }

            TensorPrimitives.Sigmoid<double>(logOdds, insideChances);
            weights[i] = blockLength / TensorPrimitives.Sum<double>(insideChances);
        }

        return new Population(industry, primitives, weights);
    }

    /// <summary>
    /// For each draw, what its tastes multiply each product's appeal by, relative to the product that they favour most;
    /// and the money that this leaves out, which is that product's taste less the cost shock.
    /// </summary>
    private static (double[][] TasteFactors, double[] Shifts) DrawTypes(
        Industry industry,
        Primitives primitives,
        ulong seed
    )
    {
        var draws = new TypeDraws(primitives.TraitSds.Length, Draws, seed);
        var tasteFactors = new double[Draws][];
        var shifts = new double[Draws];
        for (var r = 0; r < Draws; r++)
        {
            tasteFactors[r] = new double[industry.Products.Count];
            draws.AddTastes(industry, primitives, r, tasteFactors[r]);
            var largestTaste = Choice.Exponentiate(tasteFactors[r], primitives.Bargain.NestScale);
            shifts[r] = largestTaste - draws.CostShock(primitives, r);
        }

        return (tasteFactors, shifts);
    }
}
