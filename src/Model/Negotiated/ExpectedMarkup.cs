using Counteroffer.Model.Numerics;
using MathNet.Numerics.Integration;

namespace Counteroffer.Model.Negotiated;

/// <summary>What a seller expects to earn on a unit of a project, won or lost: the integral of its markup's tail.</summary>
internal static class ExpectedMarkup
{
    // In widths from its knee: where a logistic curve has done most of its turning, and where it is flat to 1e-7.
    private const double Turn = 4;
    private const double Flat = 16;

    private static readonly GaussLegendreRule Rule = new(0, 1, 6);

    /// <summary>The arguments are those of <see cref="Bargain.OfSeller"/>.</summary>
    public static double OfSeller(Bargain bargain, double logOwn, double logRivals, double skill)
    {
        if (double.IsNegativeInfinity(logOwn) || skill == 0)
        {
            return 0;
        }

        if (bargain.Protocol != Protocol.OutsideOption)
        {
            // The seller keeps its skill's part of what it adds to the best surplus.
            var added = Choice.Of(bargain, LogSum.Of([logOwn, logRivals])).Best - Choice.Of(bargain, logRivals).Best;
            return bargain.Protocol == Protocol.TakeItOrLeaveIt ? added : skill * added;
        }

        // The tail lies under two logistic curves: the chance of leading the rivals by enough, and that of so leading the outside good.
        var (rivalWidth, outsideWidth) = (bargain.Nesting / bargain.InverseScale, skill / bargain.InverseScale);
        var (rivalKnee, outsideKnee) = (rivalWidth * (logOwn - logRivals), outsideWidth * bargain.Nesting * logOwn);
        double Rival(double widths) => (widths > 0 ? Math.Max(rivalKnee, 0) : rivalKnee) + (widths * rivalWidth);
        double Outside(double widths) =>
            (widths > 0 ? Math.Max(outsideKnee, 0) : outsideKnee) + (widths * outsideWidth);
        var (from, last) = (Math.Max(0, Math.Min(Rival(-Flat), Outside(-Flat))), Math.Min(Rival(Flat), Outside(Flat)));
        Span<double> ends =
        [
            Rival(-Flat),
            Rival(-Turn),
            Rival(0),
            Rival(Turn),
            Outside(-Flat),
            Outside(-Turn),
            Outside(0),
            Outside(Turn),
            last,
        ];
        ends.Sort();
        var sum = from;
        foreach (var end in ends)
        {
            var length = Math.Min(end, last) - from;
            if (length <= 0)
            {
                continue;
            }

            for (var n = 0; n < Rule.Order; n++)
            {
                sum +=
                    length
                    * Rule.GetWeight(n)
                    * bargain.OfSeller(logOwn, logRivals, skill, from + (length * Rule.GetAbscissa(n))).Tail;
            }

            from += length;
        }

        return sum;
    }
}
