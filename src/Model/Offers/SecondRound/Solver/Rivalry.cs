using System.Numerics.Tensors;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// What each type is up against. Offers are independent, so the distribution H of the best rival's utility is the
/// product of each rival's own, G, averaged over the lineups that the type is in. Both are functions of utility,
/// laid out as <see cref="Grids.PointCount"/> says, and listed by the game's type.
/// </summary>
internal sealed class Rivalry(Pool pool, Grids grids, Fineness fineness)
{
    private readonly TasteShocks shocks = TasteShocks.For(fineness);
    private readonly double[] outside = [.. OutsideOption(grids.Plain), .. OutsideOption(grids.Shoppers)];

    /// <summary>G for one type, from the masses of its offers.</summary>
    public double[] Own(int type, double[] masses)
    {
        var own = GC.AllocateUninitializedArray<double>(grids.PointCount);
        void Fill(Lattice lattice, Span<double> latticeMasses, Range points) =>
            shocks.Distribution(
                lattice.MassesOf(type, latticeMasses),
                lattice.Windows[type],
                lattice.All,
                own.AsSpan(points)
            );
        Fill(grids.Plain, grids.PlainMasses(masses), grids.PlainPoints);
        Fill(grids.Shoppers, grids.ShopperMasses(masses), grids.ShopperPoints);
        return own;
    }

    /// <summary>G for every type.</summary>
    public double[][] Own(double[] masses) => pool.ByType(type => Own(type, masses));

    /// <summary>H for every type.</summary>
    public double[][] BestRivals(double[][] own)
    {
        var bestRivals = Products(own).OfRivals;
        foreach (var type in pool.Types)
        {
            TensorPrimitives.Multiply(bestRivals[type], outside, bestRivals[type]);
            TensorPrimitives.Multiply(bestRivals[type], 1 / pool.OffersOf(type), bestRivals[type]);
        }

        return bestRivals;
    }

    /// <summary>The demands that one firm of a type expects, given its H.</summary>
    public (DemandCurve Plain, DemandCurve Shoppers) Demands(int type, double[] bestRival)
    {
        DemandCurve On(Lattice lattice, Range points)
        {
            var (demand, slope) = shocks.Demand(bestRival.AsSpan(points), lattice.All, lattice.Windows[type]);
            return new DemandCurve(lattice, type, demand, slope);
        }

        return (On(grids.Plain, grids.PlainPoints), On(grids.Shoppers, grids.ShopperPoints));
    }

    /// <summary>E ln Σ exp(utility) over a buyer's options: his expected utility, but for Euler's constant.</summary>
    public (double Plain, double Shoppers) InclusiveValues(double[][] own)
    {
        var bestOfAll = Products(own).OfAll;
        TensorPrimitives.Multiply(bestOfAll, outside, bestOfAll);

        // The mean of a variable is its top value less the area under its distribution function.
        double On(Lattice lattice, Range points)
        {
            var top = (lattice.All.End - 0.5) * lattice.Step;
            var area = lattice.Step * TensorPrimitives.Sum<double>(bestOfAll.AsSpan(points)) / pool.Share;
            return lattice.ZeroUtility + top - area - MathNet.Numerics.Constants.EulerMascheroni;
        }

        return (On(grids.Plain, grids.PlainPoints), On(grids.Shoppers, grids.ShopperPoints));
    }

    private static double[] OutsideOption(Lattice lattice)
    {
        var distribution = new double[lattice.All.Count];
        Array.Fill(distribution, 1);
        for (var i = 0; i < distribution.Length && lattice.OutsideUtility is { } utility; i++)
        {
            var shock = ((lattice.All.First + i) * lattice.Step) - utility;
            distribution[i] = Math.Exp(-Math.Exp(-shock)) + ProductTree.Floor;
        }

        return distribution;
    }

    // A product's derivative by one firm's factor is the product over its rivals.
    private (double[] OfAll, double[][] OfRivals) Products(double[][] own)
    {
        var ofAll = GC.AllocateUninitializedArray<double>(grids.PointCount);
        var ofRivals = pool.ByType(_ => GC.AllocateUninitializedArray<double>(grids.PointCount));
        pool.Products.Evaluate(own, ofAll, ofRivals);
        return (ofAll, ofRivals);
    }
}
