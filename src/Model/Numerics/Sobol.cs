using System.Numerics;

namespace Counteroffer.Model.Numerics;

/// <summary>Sobol's low-discrepancy sequence with Owen's nested scrambling.</summary>
internal static class Sobol
{
    public const int MaxDimensions = 208;

    // Dimension d takes its first direction numbers from a hash of (d, Choices[d − 1]). Each choice is the
    // best of 256 by the summed 4^t of its projections with earlier dimensions: pairs, and triples up to d = 15.
    // csharpier-ignore
    private static readonly byte[] Choices =
    [
        0, 0, 4, 13, 3, 40, 206, 83, 252, 253, 112, 160, 7, 140, 249, 167, 181, 122, 234, 68,
        237, 143, 10, 161, 226, 59, 8, 11, 59, 14, 80, 73, 96, 250, 105, 54, 21, 73, 73, 183,
    ];

    private static readonly Lazy<int[]> Polynomials = new(FindPrimitivePolynomials);

    /// <summary>
    /// For each of <paramref name="count"/> points, a power of two, which of as many equal strata it
    /// falls in along one dimension. Every aligned block of 2^k points is itself evenly spread.
    /// </summary>
    public static int[] Strata(int dimension, int count, ulong seed)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(dimension, MaxDimensions);
        if (!BitOperations.IsPow2(count))
        {
            throw new ArgumentOutOfRangeException(nameof(count), count, "The number of points must be a power of two.");
        }

        var bits = BitOperations.Log2((uint)count);
        var directions = Directions(dimension, bits);
        var scramble = NestedPermutation(count, new SeededRandom(SeededRandom.Derive(seed, dimension)));
        var strata = new int[count];

        // In Gray-code order, each point differs from the one before by a single direction number.
        uint point = 0;
        strata[0] = scramble[0];
        for (var i = 1; i < count; i++)
        {
            point ^= directions[BitOperations.TrailingZeroCount(i)];
            strata[i] = scramble[point >> (32 - bits)];
        }

        return strata;
    }

    private static uint[] Directions(int dimension, int bits)
    {
        var directions = new uint[bits];
        if (dimension == 0)
        {
            // The first dimension is van der Corput's sequence.
            for (var i = 0; i < bits; i++)
            {
                directions[i] = 1u << (31 - i);
            }

            return directions;
        }

        var polynomial = Polynomials.Value[dimension - 1];
        var degree = BitOperations.Log2((uint)polynomial);
        ulong choice = dimension <= Choices.Length ? Choices[dimension - 1] : 0u;
        for (var i = 0; i < bits; i++)
        {
            if (i < degree)
            {
                // The first numbers are free, but must be odd before they are shifted to the top bits.
                var hash = (uint)SeededRandom.Mix(((ulong)dimension << 32) + (choice << 8) + (ulong)i);
                directions[i] = (hash | 1) << (31 - i);
            }
            else
            {
                // The rest follow from Sobol's recurrence in the polynomial's coefficients.
                directions[i] = directions[i - degree] ^ (directions[i - degree] >> degree);
                for (var k = 1; k < degree; k++)
                {
                    var coefficient = (uint)((polynomial >> (degree - k)) & 1);
                    directions[i] ^= coefficient * directions[i - k];
                }
            }
        }

        return directions;
    }

    // Each interval swaps its two halves or not, by a coin of its own.
    private static int[] NestedPermutation(int count, SeededRandom random)
    {
        var image = new int[count];
        for (var size = 1; size < count; size *= 2)
        {
            for (var i = size - 1; i >= 0; i--)
            {
                var coin = (int)(random.NextBits() >> 63);
                var first = (2 * image[i]) + coin;
                image[2 * i] = first;
                image[(2 * i) + 1] = first ^ 1;
            }
        }

        return image;
    }

    // A polynomial over GF(2) of degree d is primitive when x has order 2^d − 1 modulo it.
    private static int[] FindPrimitivePolynomials()
    {
        var found = new List<int>();
        for (var polynomial = 3; found.Count < MaxDimensions; polynomial += 2)
        {
            var degree = BitOperations.Log2((uint)polynomial);
            var power = 1;
            var order = 0;
            do
            {
                // A polynomial's bits are its coefficients. This multiplies the power by x, and reduces it.
                power <<= 1;
                power ^= (power >> degree) * polynomial;
                order++;
            } while (power != 1);

            if (order == (1 << degree) - 1)
            {
                found.Add(polynomial);
            }
        }

        return [.. found];
    }
}
