using MathNet.Numerics.Distributions;

namespace Counteroffer.Data.Wild;

/// <summary>The longest tail that honest distances are taken to have.</summary>
internal enum Tail
{
    /// <summary>For differences. No family of costs has a longer one, even with buyers' scales.</summary>
    Lognormal,

    /// <summary>For logs of ratios. The ratios themselves may then follow a power law.</summary>
    Exponential,
}

/// <summary>
/// The distances from the usual value at which a value is named, and at which it is wild. Both follow the sample's own
/// tail, so that a long tail is not taken for slips. docs/data.md gives the rule, under "Wild values".
/// </summary>
internal readonly record struct Fences(double Named, double Wild)
{
    /// <summary>A wild value is this many times as far out as the next. A real tail has no such gap.</summary>
    public const double Gap = 1.5;

    /// <summary>Fewer distances than this say nothing of a tail.</summary>
    public const int Fewest = 8;

    // After a gap this wide a value is named, however long the tail is.
    private const double WideGap = 5;

    // The chances that a sample with the longest honest tail passes each fence. Usual tails are much shorter.
    private const double NamedChance = 0.02;
    private const double WildChance = 0.0005;

    // Slips are rare. More far values than this are a part of the population, or a fault of the whole file.
    private const double LargestShareOfSlips = 0.02;
    private const int SlipsInAnySample = 5;

    // Gaps are looked for among this share of the values, so that far values cannot hide each other.
    private const double ShareSearched = 0.2;

    // The tail is drawn through two ranks from the top. The outer is the top hundredth's, within these limits, so that
    // it is near the end but does not rest on one value. The inner is ten times that, or the median's.
    private const int ValuesPerOuterRank = 100;
    private const int LeastOuterRank = 2;
    private const int GreatestOuterRank = 30;
    private const int InnerPerOuterRank = 10;

    // Ties, as of rounded values, can make a tail look flat. These slopes are about those of a normal tail.
    private const double LeastLognormalSlope = 0.4;
    private const double LeastExponentialSlope = 0.1;

    // A block of this size is still a small object, which is cheap to discard.
    private const int DistancesPerBlock = 4096;

    private static Fences None => new(double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>Whether there were enough distances to judge by.</summary>
    public bool Exist => this != None;

    /// <summary>How many of so many values may be slips.</summary>
    public static int MostSlips(int values) => Math.Max(SlipsInAnySample, (int)(LargestShareOfSlips * values));

    /// <summary>Goes through the distances twice. Those that are zero or NaN say nothing of the tail.</summary>
    public static Fences Of(IEnumerable<double> distances, Tail tail) =>
        Of(distances.Chunk(DistancesPerBlock).Select(block => new ReadOnlyMemory<double>(block)), tail);

    /// <summary>The same for distances that come in blocks, which is much quicker for millions.</summary>
    public static Fences Of(IEnumerable<ReadOnlyMemory<double>> blocks, Tail tail)
    {
        var counts = new DistanceCounts(blocks);
        var count = counts.Positive;
        if (count < Fewest)
        {
            return None;
        }

        var searched = Math.Min((int)Math.Ceiling(ShareSearched * count), count - Fewest);
        var mostBeyond = counts.MostBeyondGap(searched);
        var sorted = counts.Largest(mostBeyond + (InnerPerOuterRank * GreatestOuterRank)).AsSpan();
        var named = Reach(sorted, count, tail, NamedChance);
        var wild = double.PositiveInfinity;
        for (var beyond = 1; beyond <= mostBeyond; beyond++)
        {
            // The values beyond a gap are judged by those before it alone.
            var rest = sorted[..^beyond];
            var nearest = sorted[^beyond];
            if (nearest < Gap * rest[^1])
            {
                continue;
            }

            var areFew = beyond <= MostSlips(counts.All);
            if (areFew && nearest > Reach(rest, count - beyond, tail, WildChance))
            {
                wild = nearest;
            }

            if (nearest > Reach(rest, count - beyond, tail, NamedChance) || (areFew && nearest > WideGap * rest[^1]))
            {
                named = Math.Min(named, nearest);
            }
        }

        return new Fences(named, wild);
    }

    /// <summary>The distance that the largest of such a sample passes with the given chance.</summary>
    /// <remarks>The sample has <paramref name="count"/> values, and the sorted ones are its largest.</remarks>
    private static double Reach(ReadOnlySpan<double> sorted, int count, Tail tail, double chance)
    {
        var outerRank = Math.Clamp(count / ValuesPerOuterRank, LeastOuterRank, GreatestOuterRank);
        var innerRank = Math.Min(InnerPerOuterRank * outerRank, count / 2);
        var outer = sorted[^outerRank];
        var inner = sorted[^innerRank];

        // Against this score, a lognormal tail's logs or an exponential tail's values lie on a line.
        double Score(double rank) =>
            tail == Tail.Lognormal ? -Normal.InvCDF(0, 1, rank / (count + 1)) : -Math.Log(rank / (count + 1));

        // A slope from few values is uncertain, so the line is followed further by about one standard error.
        var run = Score(outerRank) - Score(innerRank);
        var further = (Score(chance) - Score(outerRank)) * (1 + (1 / Math.Sqrt(innerRank - outerRank)));
        if (tail == Tail.Lognormal)
        {
            var logSlope = Math.Max(Math.Log(outer / inner) / run, LeastLognormalSlope);
            return outer * Math.Exp(logSlope * further);
        }

        var slope = Math.Max((outer - inner) / run, LeastExponentialSlope * outer);
        return outer + (slope * further);
    }
}
