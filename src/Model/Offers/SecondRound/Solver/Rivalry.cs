using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// What each type is up against with one kind of buyer. Offers are independent, so the distribution H of the best
/// rival's utility is the product of each rival's own, G. It is averaged over the lineups that the type is in.
/// </summary>
internal sealed class Rivalry : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Pool pool;
    private readonly Lattice lattice;
    private readonly TasteShocks shocks;
    private readonly int points;

    // Type after type, each over all points of the lattice.
    private readonly ArraySegment<double> own;
    private readonly ArraySegment<double> bestRival;

    private readonly ArraySegment<double> outside;
    private readonly ArraySegment<double> bestOfAll;

    /// <param name="masses">The distribution of each type's offers. Negative masses are taken as zero.</param>
    public Rivalry(Pool pool, Lattice lattice, Fineness fineness, Span<double> masses)
    {
        this.pool = pool;
        this.lattice = lattice;
        shocks = TasteShocks.For(fineness);
        points = lattice.All.Count;
        own = scratch.Take(lattice.Windows.Length * points);
        bestRival = scratch.Take(own.Count);
        outside = scratch.Take(points);
        bestOfAll = scratch.Take(points);
        bestRival.AsSpan().Clear();

        var probabilities = scratch.Take(points);
        foreach (var type in pool.Types)
        {
            var window = lattice.Windows[type];
            var shares = probabilities.AsSpan(0, window.Count);
            TensorPrimitives.Max(lattice.MassesOf(type, masses), 0, shares);
            TensorPrimitives.Divide(shares, TensorPrimitives.Sum<double>(shares), shares);
            shocks.Distribution(shares, window, lattice.All, own.AsSpan(type * points, points));
        }

        FillOutside();
        var products = new Products(this, scratch.Take(pool.LargestSize * WideLanes.Count));
        Kernels.Run(ref products, points);
    }

    /// <summary>E ln Σ exp(utility) over a buyer's options: his expected utility, but for Euler's constant.</summary>
    public double InclusiveValue
    {
        get
        {
            // The mean of a variable is its top value less the area under its distribution function.
            var top = (lattice.All.End - 0.5) * lattice.Step;
            var area = lattice.Step * TensorPrimitives.Sum<double>(bestOfAll) / pool.Share;
            return lattice.ZeroUtility + top - area - MathNet.Numerics.Constants.EulerMascheroni;
        }
    }

    /// <summary>The demand that one firm of this type expects.</summary>
    public DemandCurve DemandOf(int type)
    {
        var window = lattice.Windows[type];
        var rivals = bestRival.AsSpan(type * points, points);
        var demand = new double[window.Count];
        var slope = new double[window.Count];
        shocks.Demand(rivals, lattice.All, window, demand);
        shocks.DemandSlope(rivals, lattice.All, window, slope);
        TensorPrimitives.Divide(demand, pool.OffersOf(type), demand);
        TensorPrimitives.Divide(slope, pool.OffersOf(type), slope);
        return new DemandCurve(lattice, type, demand, slope);
    }

    public void Dispose() => scratch.Dispose();

    private void FillOutside()
    {
        var distribution = outside.AsSpan();
        distribution.Fill(1);
        for (var i = 0; i < points && lattice.OutsideUtility is { } utility; i++)
        {
            distribution[i] = Math.Exp(-Math.Exp(utility - ((lattice.All.First + i) * lattice.Step)));
        }
    }

    // Each firm's rivals are those before it times those after it, since dividing by its own G could divide by zero.
    private readonly struct Products(Rivalry rivalry, ArraySegment<double> before) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            ReadOnlySpan<double> own = rivalry.own;
            Span<double> bestRival = rivalry.bestRival;
            Span<double> earlier = before;
            Lineup[] lineups = [.. rivalry.pool.Lineups];
            var points = rivalry.points;
            for (var u = start; u < end; u += T.Count)
            {
                var outside = Kernels.Load<T>(rivalry.outside, u);
                T bestOfAll = 0;
                foreach (var lineup in lineups)
                {
                    var types = lineup.Types;
                    var product = outside * lineup.Share;
                    for (var j = 0; j < types.Length; j++)
                    {
                        Kernels.Store(product, earlier, j * T.Count);
                        product *= Kernels.Load<T>(own, (types[j] * points) + u);
                    }

                    bestOfAll += product;
                    T later = 1;
                    for (var j = types.Length - 1; j >= 0; j--)
                    {
                        var at = (types[j] * points) + u;
                        var sum = T.MultiplyAdd(
                            Kernels.Load<T>(earlier, j * T.Count),
                            later,
                            Kernels.Load<T>(bestRival, at)
                        );
                        Kernels.Store(sum, bestRival, at);
                        later *= Kernels.Load<T>(own, at);
                    }
                }

                Kernels.Store(bestOfAll, rivalry.bestOfAll, u);
            }
        }
    }
}
