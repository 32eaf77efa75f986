using System.Runtime.CompilerServices;

namespace Counteroffer.Data.Offers;

/// <summary>Finds the coarsest power of ten of which nearly all offers are multiples.</summary>
internal sealed class RoundingDetector
{
    // The steps that are tried run from 10⁹ down to 10⁻¹², which covers any currency.
    private const int CoarsestPower = 9;
    private const int FinestPower = -12;

    // A few offers with more digits than the rest do not hide the rounding.
    private const double NearlyAll = 0.99;

    // An offer of more steps than this is taken as unrounded, since it could be near a multiple by chance.
    private const double MostSteps = 1e10;

    // Dividing by a step and multiplying again errs by a few units in the last place, which is less than this share.
    private const double RelativeTolerance = 1e-14;

    // The quick test may use a step this many times finer than need be, so that it seldom has to change its step.
    private const double Leeway = 10;

    // The coarsest comes first.
    private static readonly double[] Steps =
    [
        .. Enumerable.Range(0, CoarsestPower - FinestPower + 1).Select(k => PowerOfTen(CoarsestPower - k)),
    ];

    // For each step, how many offers are multiples of it and of no coarser one.
    private readonly long[] coarsestFor = new long[Steps.Length];
    private long offers;

    // A step at least as fine as any that was tried for the last offer. It usually serves for the next too.
    private int finest;

    /// <summary>Zero if offers are not rounded.</summary>
    public double Step
    {
        get
        {
            // A multiple of one step is a multiple of every finer one, so the counts add up.
            var multiples = 0L;
            for (var k = 0; k < Steps.Length; k++)
            {
                multiples += coarsestFor[k];
                if (multiples > 0 && multiples >= NearlyAll * offers)
                {
                    return Steps[k];
                }
            }

            return 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double offer)
    {
        // Zero is a multiple of every step, and NaN is no offer.
        var size = Math.Abs(offer);
        if (size == 0 || double.IsNaN(size))
        {
            return;
        }

        offers++;
        if (IsPlainlyUnrounded(size))
        {
            return;
        }

        // A step above the offer cannot divide it, so the search starts at the next power of ten.
        var firstPower = (int)Math.Log10(size) + 1;
        var first = Math.Max(0, CoarsestPower - firstPower);
        for (var k = first; k < Steps.Length && size < MostSteps * Steps[k]; k++)
        {
            if (IsMultiple(size, Steps[k]))
            {
                coarsestFor[k]++;
                return;
            }
        }
    }

    /// <summary>Counts the offers that another detector has seen.</summary>
    public void Append(RoundingDetector later)
    {
        offers += later.offers;
        for (var k = 0; k < Steps.Length; k++)
        {
            coarsestFor[k] += later.coarsestFor[k];
        }
    }

    // A positive power is exact, so one over it is the double nearest to the negative power.
    private static double PowerOfTen(int power) => power >= 0 ? Math.Pow(10, power) : 1 / Math.Pow(10, -power);

    private static bool IsMultiple(double size, double step)
    {
        var nearest = Math.Round(size / step) * step;

        // The second test is for Stata, which keeps 26.7 in single precision, as 26.700000762939453.
        return Math.Abs(nearest - size) <= RelativeTolerance * size || (float)nearest == size;
    }

    // An offer that is well off the multiples of one step is off those of all coarser ones too.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsPlainlyUnrounded(double size)
    {
        while (finest > 0 && size >= Leeway * MostSteps * Steps[finest])
        {
            finest--;
        }

        while (finest < Steps.Length - 1 && size < MostSteps * Steps[finest + 1])
        {
            finest++;
        }

        var nearest = Math.Round(size / Steps[finest]) * Steps[finest];
        return Math.Abs(nearest - size) > 2 * RelativeTolerance * size && (float)size != size;
    }
}
