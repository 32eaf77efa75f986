using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// The Wright omega function: the w with <c>w + ln w = x</c>. It takes three steps: the power e^x, a guess from that,
/// and one correction of the guess.
/// </summary>
internal readonly struct WrightOmega : IFormula
{
    // Beyond this size, the smaller of 1 and e^x is lost in their sum. So w is e^x far below zero, and ln(1 + e^x) is x
    // far above it.
    private const double Saturated = 40;

    // Below this x, ln(1 + e^x) has lost so many digits that e^x is the better guess.
    private const double PowerGuessesBelow = -20;

    public static double Of(double x) => Of<OneLane>(x).Sum();

    /// <summary>The two may be the same span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Of(ReadOnlySpan<double> x, Span<double> result)
    {
        // Three short loops let the processor overlap many elements; one long chain would leave it waiting.
        const int Chunk = 256;
        Span<double> powers = stackalloc double[Chunk];
        Span<double> guesses = stackalloc double[Chunk];
        for (var done = 0; done < x.Length; done += Chunk)
        {
            var count = Math.Min(Chunk, x.Length - done);
            var kernel = new Passes(x.Slice(done, count), powers[..count], guesses[..count], result.Slice(done, count));
            Kernels.Run(ref kernel, count);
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
        where T : struct, ILanes<T> => T.Exp(T.Min(Saturated, T.Max(-Kernels.SafeExponent, x)));

    // ln(1 + e^x) times a fitted polynomial is within 0.2% of w everywhere, so that one correction of order six
    // reaches the last digits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Guess<T>(T x, T power)
        where T : struct, ILanes<T>
    {
        var softplus = T.Max(T.Log(power + 1), x);
        var t = softplus / (softplus + 5);
        var factor = T.MultiplyAdd(t, 8.6765, -27.5092);
        factor = T.MultiplyAdd(factor, t, 34.64013);
        factor = T.MultiplyAdd(factor, t, -22.67096);
        factor = T.MultiplyAdd(factor, t, 9.20955);
        factor = T.MultiplyAdd(factor, t, -2.34592);
        factor = T.MultiplyAdd(factor, t, 1);
        return T.IfLess(x, PowerGuessesBelow, power, softplus * factor);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Finish<T>(T x, T power, T guess)
        where T : struct, ILanes<T> => T.IfLess(x, -Saturated, power, Refine(guess, x));

    // The guess w leaves the error x − w − ln w. The answer is w(1 + d), where ln(1 + d) + wd equals that error.
    // With p = 1/(1 + w) and y = p × error, the series of d is y + p y² (1/2 + third y + fourth y² + fifth y³).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Refine<T>(T w, T x)
        where T : struct, ILanes<T>
    {
        var p = 1.0 / (w + 1);
        var y = (x - w - T.Log(w)) * p;
        var fifth = T.MultiplyAdd(p, 7.0 / 8, -7.0 / 4);
        fifth = T.MultiplyAdd(fifth, p, 13.0 / 12);
        fifth = T.MultiplyAdd(fifth, p, -1.0 / 5);
        var fourth = T.MultiplyAdd(p, 5.0 / 8, -5.0 / 6);
        fourth = T.MultiplyAdd(fourth, p, 1.0 / 4);
        var third = T.MultiplyAdd(p, 0.5, -1.0 / 3);

        var series = T.MultiplyAdd(fifth, y, fourth);
        series = T.MultiplyAdd(series, y, third);
        series = T.MultiplyAdd(series, y, 0.5);
        var d = T.MultiplyAdd(p * y * y, series, y);
        return T.MultiplyAdd(w, d, w);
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
                var w = Finish(Kernels.Load<T>(x, i), Kernels.Load<T>(powers, i), Kernels.Load<T>(guesses, i));
                Kernels.Store(w, result, i);
            }
        }
    }
}
