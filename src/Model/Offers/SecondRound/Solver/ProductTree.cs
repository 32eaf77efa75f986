using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// The sum over lineups of a lineup's share times the product of its firms' factors, and the derivative of that sum by
/// each type's factor. Real lineups overlap much, so they are halved by type again and again, and share their halves.
/// </summary>
internal sealed class ProductTree
{
    /// <summary>The least factor. It is added to every product too, since underflow makes arithmetic slow.</summary>
    public const double Floor = 1e-60;

    // Nodes are numbered with the types first. Each later one is the product of two before it.
    private readonly Dictionary<(int Left, int Right), int> nodeOf = [];
    private readonly (int Left, int Right)[] products;
    private readonly double[] shares;
    private readonly int[] types;

    /// <param name="lineups">The lineups.</param>
    /// <param name="types">The types that are in them, ascending.</param>
    public ProductTree(IReadOnlyList<Lineup> lineups, int[] types)
    {
        this.types = types;
        int[] PlacesOf(Lineup lineup) => [.. lineup.Types.Select(type => Array.BinarySearch(types, type)).Order()];
        int[] roots = [.. lineups.Select(lineup => NodeOf(PlacesOf(lineup), 0, types.Length))];
        products = [.. nodeOf.OrderBy(node => node.Value).Select(node => node.Key)];
        shares = new double[types.Length + products.Length];
        foreach (var (root, lineup) in roots.Zip(lineups))
        {
            shares[root] += lineup.Share;
        }
    }

    /// <param name="factors">By the game's type, a factor at each of some points.</param>
    /// <param name="sum">Receives the sum at each point.</param>
    /// <param name="slopes">Receives the derivatives, likewise by type and point.</param>
    public void Evaluate(double[][] factors, double[] sum, double[][] slopes)
    {
        using var scratch = new Scratch();
        var size = shares.Length * WideLanes.Count;
        var passes = new Passes(this, factors, sum, slopes, scratch.Take(size), scratch.Take(size));
        Kernels.Run(ref passes, sum.Length);
    }

    // The node for some firms, given by their types' places, all of which lie from low up to but not including high.
    private int NodeOf(ReadOnlySpan<int> firms, int low, int high)
    {
        if (firms.Length == 1)
        {
            return firms[0];
        }

        if (high - low == 1)
        {
            var half = firms.Length / 2;
            return Product(NodeOf(firms[..half], low, high), NodeOf(firms[half..], low, high));
        }

        var middle = (low + high) / 2;
        var split = firms.IndexOfAnyInRange(middle, high);
        return split switch
        {
            < 0 => NodeOf(firms, low, middle),
            0 => NodeOf(firms, middle, high),
            _ => Product(NodeOf(firms[..split], low, middle), NodeOf(firms[split..], middle, high)),
        };
    }

    private int Product(int left, int right)
    {
        nodeOf.TryAdd((left, right), types.Length + nodeOf.Count);
        return nodeOf[(left, right)];
    }

    // Products go up the tree, and derivatives come down it by the chain rule.
    private readonly ref struct Passes(
        ProductTree tree,
        double[][] factors,
        double[] sum,
        double[][] slopes,
        Span<double> nodeValues,
        Span<double> nodeSlopes
    ) : IKernel
    {
        private readonly Span<double> nodeValues = nodeValues;
        private readonly Span<double> nodeSlopes = nodeSlopes;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var values = MemoryMarshal.Cast<double, T>(nodeValues);
            var derivatives = MemoryMarshal.Cast<double, T>(nodeSlopes);
            var types = tree.types;
            for (var point = start; point < end; point += T.Count)
            {
                for (var node = 0; node < types.Length; node++)
                {
                    values[node] = Kernels.Load<T>(factors[types[node]], point);
                }

                Kernels.Store(Up(values, derivatives), sum, point);
                Down(values, derivatives);
                for (var node = 0; node < types.Length; node++)
                {
                    Kernels.Store(derivatives[node], slopes[types[node]], point);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private T Up<T>(Span<T> values, Span<T> derivatives)
            where T : struct, ILanes<T>
        {
            var node = tree.types.Length;
            foreach (var (left, right) in tree.products)
            {
                values[node++] = T.MultiplyAdd(values[left], values[right], Floor);
            }

            var shares = tree.shares;
            T total = 0;
            for (node = 0; node < shares.Length; node++)
            {
                total = T.MultiplyAdd(values[node], shares[node], total);
                derivatives[node] = shares[node] + Floor;
            }

            return total;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Down<T>(Span<T> values, Span<T> derivatives)
            where T : struct, ILanes<T>
        {
            var products = tree.products;
            var first = tree.types.Length;
            for (var i = products.Length - 1; i >= 0; i--)
            {
                var (left, right) = products[i];
                var derivative = derivatives[first + i];
                derivatives[left] = T.MultiplyAdd(derivative, values[right], derivatives[left]);
                derivatives[right] = T.MultiplyAdd(derivative, values[left], derivatives[right]);
            }
        }
    }
}
