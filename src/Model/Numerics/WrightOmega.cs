using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>The Wright omega function: the w with <c>w + ln w = x</c>.</summary>
internal readonly struct WrightOmega : IFormula
{
    public static double Of(double x) => Of<OneLane>(x).Sum();

    /// <summary>The two may be the same span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Of(ReadOnlySpan<double> x, Span<double> result)
    {
        // Three short loops let the processor overlap many elements; one long chain would leave it waiting.
        const int Chunk = 256;
        Span<double> space = stackalloc double[2 * Chunk];
        for (var done = 0; done < x.Length; done += Chunk)
        {
            var n = Math.Min(Chunk, x.Length - done);
            var kernel = new Passes(x.Slice(done, n), space[..n], space.Slice(Chunk, n), result.Slice(done, n));
            Kernels.Run(ref kernel, n);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Of<T>(T x)
        where T : struct, ILanes<T>
    {
        var power = Power(x);
        return Finish(x, power, Guess(x, power));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Power<T>(T x)
        where T : struct, ILanes<T> => T.Exp(T.Min(40, T.Max(-700, x)));

    // ln(1 + e^x) times a fitted polynomial is within 0.2% everywhere, so one step of order six reaches the last digits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Guess<T>(T x, T power)
        where T : struct, ILanes<T>
    {
        var softplus = T.Max(T.Log(power + 1), x);
        var t = softplus / (softplus + 5);
        var factor = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(t, 8.6765, -27.5092), t, 34.64013), t, -22.67096);
        factor = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(factor, t, 9.20955), t, -2.34592), t, 1);
        return T.IfLess(x, -20, power, softplus * factor);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Finish<T>(T x, T power, T guess)
        where T : struct, ILanes<T> => T.IfLess(x, -40, power, Refine(guess, x));

    // The answer is w(1 + d), where ln(1 + d) + wd equals the error. This is that equation's series for d, in y = error/(1 + w).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Refine<T>(T w, T x)
        where T : struct, ILanes<T>
    {
        var p = 1.0 / (w + 1);
        var y = (x - w - T.Log(w)) * p;
        var fifth = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(p, 7.0 / 8, -7.0 / 4), p, 13.0 / 12), p, -1.0 / 5);
        var fourth = T.MultiplyAdd(T.MultiplyAdd(p, 5.0 / 8, -5.0 / 6), p, 1.0 / 4);
        var series = T.MultiplyAdd(
            T.MultiplyAdd(T.MultiplyAdd(fifth, y, fourth), y, T.MultiplyAdd(p, 0.5, -1.0 / 3)),
            y,
            0.5
        );
        return T.MultiplyAdd(w, T.MultiplyAdd(p * y * y, series, y), w);
    }

    private readonly ref struct Passes(
        ReadOnlySpan<double> x,
        Span<double> powers,
        Span<double> guesses,
        Span<double> result
    ) : IKernel
    {
        private readonly ReadOnlySpan<double> x = x;
        private readonly Span<double> powers = powers;
        private readonly Span<double> guesses = guesses;
        private readonly Span<double> result = result;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                Kernels.Store(Power(Kernels.Load<T>(x, i)), powers, i);
            }

            for (var i = start; i < end; i += T.Count)
            {
                Kernels.Store(Guess(Kernels.Load<T>(x, i), Kernels.Load<T>(powers, i)), guesses, i);
            }

            for (var i = start; i < end; i += T.Count)
            {
                Kernels.Store(
                    Finish(Kernels.Load<T>(x, i), Kernels.Load<T>(powers, i), Kernels.Load<T>(guesses, i)),
                    result,
                    i
                );
            }
        }
    }
}
