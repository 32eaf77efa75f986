using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// Cubic Hermite interpolation of values at 0, 1, 2, …, with five-point slopes. It is accurate to order four
/// like a spline, but local, so a sharp bend does not ring; and it needs neither a search nor an allocation.
/// </summary>
internal static class EvenCubic
{
    /// <summary>
    /// Writes each cell's four coefficients, lowest power first. They lie <paramref name="stride"/> apart, so that
    /// several functions can be interleaved. There must be at least five values.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fit(ReadOnlySpan<double> values, Span<double> coefficients, int stride = 1)
    {
        var left = Slope(values, 0);
        for (var i = 0; i + 1 < values.Length; i++)
        {
            var right = Slope(values, i + 1);
            var rise = values[i + 1] - values[i];
            var cell = coefficients[(4 * i * stride)..];
            cell[0] = values[i];
            cell[stride] = left;
            cell[2 * stride] = (3 * rise) - (2 * left) - right;
            cell[3 * stride] = left + right - (2 * rise);
            left = right;
        }
    }

    /// <summary>The value at a position between the first and the last point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double At(ReadOnlySpan<double> coefficients, double position)
    {
        var lastCell = (coefficients.Length >> 2) - 1;
        var index = Math.Min(double.ConvertToIntegerNative<int>(position), lastCell);
        var cell = coefficients.Slice(4 * index, 4);
        var t = position - index;
        var value = double.MultiplyAddEstimate(cell[3], t, cell[2]);
        value = double.MultiplyAddEstimate(value, t, cell[1]);
        return double.MultiplyAddEstimate(value, t, cell[0]);
    }

    /// <summary>The slope at a position between the first and the last point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SlopeAt(ReadOnlySpan<double> coefficients, double position)
    {
        var (place, powers) = Weights(coefficients.Length >> 2, position);
        var cell = coefficients.Slice(place, 4);
        return cell[1] + (2 * cell[2] * powers[1]) + (3 * cell[3] * powers[2]);
    }

    /// <summary>Where the coefficients of a position's cell begin, and what each is multiplied by there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int Place, Vector256<double> Powers) Weights(int cells, double position)
    {
        var index = Math.Min(double.ConvertToIntegerNative<int>(position), cells - 1);
        var t = position - index;
        return (4 * index, Vector256.Create(1, t, t * t, t * t * t));
    }

    /// <summary>The slope at point <paramref name="i"/>, from its neighbours.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Slope(ReadOnlySpan<double> v, int i)
    {
        // The two points at each end lack neighbours, and take the slope of the cubic through the four outermost.
        if (i == 0)
        {
            return ((-11 * v[0]) + (18 * v[1]) - (9 * v[2]) + (2 * v[3])) / 6;
        }

        if (i == 1)
        {
            return ((-2 * v[0]) - (3 * v[1]) + (6 * v[2]) - v[3]) / 6;
        }

        var last = v.Length - 1;
        if (i == last)
        {
            return ((11 * v[i]) - (18 * v[i - 1]) + (9 * v[i - 2]) - (2 * v[i - 3])) / 6;
        }

        if (i == last - 1)
        {
            return ((2 * v[i + 1]) + (3 * v[i]) - (6 * v[i - 1]) + v[i - 2]) / 6;
        }

        return (v[i - 2] - (8 * v[i - 1]) + (8 * v[i + 1]) - v[i + 2]) / 12;
    }
}
