using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Counteroffer.Model.Numerics;

/// <summary>Work on a range of elements that can be done at any vector width.</summary>
internal interface IKernel
{
    /// <summary>
    /// Processes elements <paramref name="start"/> to <paramref name="end"/> − 1, a whole number of vectors.
    /// </summary>
    void Run<T>(int start, int end)
        where T : struct, ILanes<T>;
}

/// <summary>A function of one number that can be taken at any vector width.</summary>
internal interface IFormula
{
    static abstract T Of<T>(T x)
        where T : struct, ILanes<T>;
}

/// <summary>
/// Runs kernels at the widest width that the processor has. A kernel is a loop written once for any
/// <see cref="ILanes{T}"/>. To read one, take its T for a double, <c>Load(span, i)</c> for <c>span[i]</c>, and
/// <c>Store(x, span, i)</c> for <c>span[i] = x</c>.
/// </summary>
internal static class Kernels
{
    /// <summary>
    /// The exponential of any number up to this size is an ordinary double, and so is its reciprocal.
    /// </summary>
    public const double SafeExponent = 700;

    // The exponential of the next whole number overflows.
    private const double HighestExponent = 709;

    /// <summary>Runs a kernel over whole vectors, and then over the remaining elements one by one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run<TKernel>(ref TKernel kernel, int length)
        where TKernel : struct, IKernel, allows ref struct
    {
        var done = 0;
        if (Vector512.IsHardwareAccelerated)
        {
            done = length - (length % WideLanes.Count);
            kernel.Run<WideLanes>(0, done);
        }
        else if (Vector.IsHardwareAccelerated)
        {
            done = length - (length % NativeLanes.Count);
            kernel.Run<NativeLanes>(0, done);
        }

        if (done < length)
        {
            kernel.Run<OneLane>(done, length);
        }
    }

    /// <summary><c>target[i] = f(source[i])</c>. The two may be the same span.</summary>
    public static void Map<TFormula>(ReadOnlySpan<double> source, Span<double> target)
        where TFormula : struct, IFormula
    {
        var kernel = new MapKernel<TFormula>(source, target[..source.Length]);
        Run(ref kernel, source.Length);
    }

    public static void Exp(ReadOnlySpan<double> source, Span<double> target) => Map<Exponential>(source, target);

    public static void Log(ReadOnlySpan<double> source, Span<double> target) => Map<Logarithm>(source, target);

    /// <summary><c>target[i] = slope × source[i] + intercept</c>.</summary>
    public static void Affine(ReadOnlySpan<double> source, double slope, double intercept, Span<double> target)
    {
        var kernel = new AffineKernel(source, slope, intercept, target[..source.Length]);
        Run(ref kernel, source.Length);
    }

    /// <summary><c>target[i] += factor × source[i]</c>.</summary>
    public static void AddScaled(ReadOnlySpan<double> source, double factor, Span<double> target) =>
        TensorPrimitives.MultiplyAddEstimate(source, factor, target, target);

    // Loads and stores check no bounds. A kernel's spans are sliced to length once instead, when it is made.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Load<T>(ReadOnlySpan<double> source, int index)
        where T : struct, ILanes<T> => T.Load(in MemoryMarshal.GetReference(source), index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store<T>(T value, Span<double> target, int index)
        where T : struct, ILanes<T> => value.Store(ref MemoryMarshal.GetReference(target), index);

    internal readonly ref struct MapKernel<TFormula>(ReadOnlySpan<double> source, Span<double> target) : IKernel
        where TFormula : struct, IFormula
    {
        private readonly ReadOnlySpan<double> source = source;
        private readonly Span<double> target = target;

        // Inlined into its caller, it would leave the compiler no budget for inlining the formula.
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                Store(TFormula.Of(Load<T>(source, i)), target, i);
            }
        }
    }

    private readonly ref struct AffineKernel(
        ReadOnlySpan<double> source,
        double slope,
        double intercept,
        Span<double> target
    ) : IKernel
    {
        private readonly ReadOnlySpan<double> source = source;
        private readonly Span<double> target = target;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                Store(T.MultiplyAdd(Load<T>(source, i), slope, intercept), target, i);
            }
        }
    }

    // The floor keeps results away from zero, whose logarithm and reciprocal are taken next.
    private readonly struct Exponential : IFormula
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static T Of<T>(T x)
            where T : struct, ILanes<T> => T.Exp(T.Min(HighestExponent, T.Max(-SafeExponent, x)));
    }

    private readonly struct Logarithm : IFormula
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static T Of<T>(T x)
            where T : struct, ILanes<T> => T.Log(x);
    }
}
