using System.Numerics.Tensors;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Integration;

namespace Counteroffer.Model.Negotiated;

/// <summary>
/// What a seller expects to earn on a unit of a project, won or lost. It is the integral of its markup's tail:
/// docs/negotiated-prices.md (8).
/// </summary>
internal static class ExpectedMarkup
{
    // This many widths from its knee, a logistic curve has done most of its turning.
    private const double Turn = 4;

    // This many widths from its knee, it is flat to 1e-7.
    private const double Flat = 16;

    // The tail is smooth between the ends of a panel, so few nodes will do.
    private const int NodesInAPanel = 6;

    // Nodes of no weight fill up the last vector, since those that are left over would be taken one by one.
    private const int NodesInAVector = 8;

    private static readonly GaussLegendreRule Rule = new(0, 1, NodesInAPanel);
    private static readonly double[] Abscissas = Rule.Abscissas;
    private static readonly double[] Weights = Rule.Weights;

    /// <summary>The arguments are those of <see cref="Bargain.Tail"/>.</summary>
    public static double OfSeller(Bargain bargain, double logOwn, double logRivals, double skill)
    {
        if (double.IsNegativeInfinity(logOwn) || skill == 0)
        {
            return 0;
        }

        if (bargain.Protocol == Protocol.OutsideOption)
        {
            return IntegrateTail(bargain, logOwn, logRivals, skill);
        }

        // Under the other protocols the seller keeps its skill's part of what it adds to the best surplus.
        var withSeller = Choice.Of(bargain, LogSum.Of([logOwn, logRivals])).Best;
        var withoutSeller = Choice.Of(bargain, logRivals).Best;
        var added = withSeller - withoutSeller;
        return bargain.Protocol == Protocol.TakeItOrLeaveIt ? added : skill * added;
    }

    /// <summary>
    /// The tail lies under two logistic curves in the markup: the chance of leading the rivals by enough, and that of
    /// leading the outside good by enough. Panels of quadrature end where either curve bends.
    /// </summary>
    private static double IntegrateTail(Bargain bargain, double logOwn, double logRivals, double skill)
    {
        var rivalWidth = bargain.MoneyPerLogitUnit;
        var outsideWidth = skill / bargain.InverseScale;
        var rivals = new LogisticCurve(rivalWidth * (logOwn - logRivals), rivalWidth);
        var outside = new LogisticCurve(outsideWidth * bargain.Nesting * logOwn, outsideWidth);

        // The tail is one below the first of these markups, and zero above the last.
        var first = Math.Max(0, Math.Min(rivals.MarkupAt(-Flat), outside.MarkupAt(-Flat)));
        var last = Math.Min(rivals.MarkupAt(Flat), outside.MarkupAt(Flat));
        Span<double> panelEnds =
        [
            rivals.MarkupAt(-Flat),
            rivals.MarkupAt(-Turn),
            rivals.MarkupAt(0),
            rivals.MarkupAt(Turn),
            outside.MarkupAt(-Flat),
            outside.MarkupAt(-Turn),
            outside.MarkupAt(0),
            outside.MarkupAt(Turn),
            last,
        ];
        panelEnds.Sort();

        var room = (panelEnds.Length * NodesInAPanel) + NodesInAVector;
        Span<double> markups = stackalloc double[room];
        Span<double> weights = stackalloc double[room];
        var nodes = 0;
        var panelStart = first;
        foreach (var panelEnd in panelEnds)
        {
            var length = Math.Min(panelEnd, last) - panelStart;
            if (length <= 0)
            {
                continue;
            }

            for (var node = 0; node < NodesInAPanel; node++)
            {
                markups[nodes] = panelStart + (length * Abscissas[node]);
                weights[nodes] = length * Weights[node];
                nodes++;
            }

            panelStart += length;
        }

        nodes += (NodesInAVector - (nodes % NodesInAVector)) % NodesInAVector;
        Span<double> tails = stackalloc double[nodes];
        bargain.Tails(logOwn, logRivals, skill, markups[..nodes], tails);
        return first + TensorPrimitives.Dot<double>(weights[..nodes], tails);
    }

    /// <summary>The curve 1/(1 + exp((markup − Knee)/Width)).</summary>
    private readonly record struct LogisticCurve(double Knee, double Width)
    {
        /// <summary>
        /// The markup some widths from the knee. Markups start at zero, so past a negative knee the widths are counted
        /// from there.
        /// </summary>
        public double MarkupAt(double widths)
        {
            var origin = widths > 0 ? Math.Max(Knee, 0) : Knee;
            return origin + (widths * Width);
        }
    }
}
