using System.Globalization;
using System.Text;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests.Tables;

public sealed class SignificantDigitsTests
{
    private const int Draws = 30_000;

    public static TheoryData<int> Digits => [1, 4, 8, 12];

    [Theory]
    [MemberData(nameof(Digits))]
    public void AnyNumberIsWrittenAsDotNetWritesIt(int digits)
    {
        var random = new Random(digits);
        for (var draw = 0; draw < Draws; draw++)
        {
            var ordinary = random.NextDouble() * Math.Pow(10, random.Next(-6, 15));
            Check(ordinary, digits);
            Check(Math.Round(ordinary, random.Next(6)), digits);
            Check(BitConverter.Int64BitsToDouble(random.NextInt64()), digits);
        }
    }

    [Theory]
    [MemberData(nameof(Digits))]
    public void TiesAndTheirNeighboursAreRoundedAsDotNetRoundsThem(int digits)
    {
        var random = new Random(digits);
        var least = (long)Math.Pow(10, digits - 1);
        for (var draw = 0; draw < Draws / 10; draw++)
        {
            var whole = random.NextInt64(least, 10 * least);
            var exponent = random.Next(-digits - 5, 2);
            foreach (var fraction in (string[])["5", "4989", "4991", "5009", "5011"])
            {
                CheckAround(Parse(FormattableString.Invariant($"{whole}.{fraction}e{exponent}")), digits);
            }

            // These are ties in binary too.
            CheckAround(Math.ScaleB(random.Next(1 << 20), -random.Next(24)), digits);
        }
    }

    [Theory]
    [MemberData(nameof(Digits))]
    public void PowersOfTenAndExtremesAreWrittenAsDotNetWritesThem(int digits)
    {
        for (var exponent = -8; exponent <= 17; exponent++)
        {
            for (var nines = 0; nines <= 17; nines++)
            {
                foreach (var last in "0456")
                {
                    CheckAround(
                        Parse(FormattableString.Invariant($"0.{new string('9', nines)}{last}e{exponent}")),
                        digits
                    );
                }
            }

            CheckAround(Parse(FormattableString.Invariant($"1e{exponent}")), digits);
        }

        foreach (var extreme in (double[])[0, double.Epsilon, double.MaxValue, double.PositiveInfinity, double.NaN])
        {
            CheckAround(extreme, digits);
        }
    }

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static void CheckAround(double value, int digits)
    {
        Check(Math.BitDecrement(value), digits);
        Check(value, digits);
        Check(Math.BitIncrement(value), digits);
    }

    private static void Check(double size, int digits)
    {
        Span<byte> bytes = stackalloc byte[SignificantDigits.Longest];
        foreach (var value in (ReadOnlySpan<double>)[size, -size])
        {
            var written = Encoding.UTF8.GetString(bytes[..SignificantDigits.Write(value, digits, bytes)]);
            var expected = value.ToString($"G{digits}", CultureInfo.InvariantCulture);
            if (written != expected)
            {
                Assert.Fail($"{value:R} is written as {written}, and not as {expected}.");
            }
        }
    }
}
