namespace Counteroffer.Data.Offers;

/// <summary>Finds the coarsest power of ten of which nearly all offers are multiples.</summary>
internal sealed class RoundingDetector
{
    private const int Coarsest = 9;
    private const double NearlyAll = 0.99;

    // An offer with more digits than this is taken as unrounded.
    private const double MostSteps = 1e10;

    private static readonly double[] Steps =
    [
        .. Enumerable
            .Range(0, 22)
            .Select(k => k <= Coarsest ? Math.Pow(10, Coarsest - k) : 1 / Math.Pow(10, k - Coarsest)),
    ];

    private readonly long[] coarsestFor = new long[Steps.Length];
    private long offers;

    /// <summary>Zero if offers are not rounded.</summary>
    public double Step
    {
        get
        {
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

    public void Add(double offer)
    {
        offer = Math.Abs(offer);
        if (!(offer > 0))
        {
            return;
        }

        offers++;
        for (
            var k = Math.Max(0, Coarsest - 1 - (int)Math.Log10(offer));
            k < Steps.Length && offer < MostSteps * Steps[k];
            k++
        )
        {
            // Stata keeps 26.7 in single precision, as 26.700000762939453.
            var nearest = Math.Round(offer / Steps[k]) * Steps[k];
            if (Math.Abs(nearest - offer) <= 1e-14 * offer || (float)nearest == offer)
            {
                coarsestFor[k]++;
                return;
            }
        }
    }
}
