using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;

namespace Counteroffer.Pipeline.Report;

/// <summary>Axes with a few round ticks whose labels all differ.</summary>
internal static class ChartAxes
{
    // An axis has at most this many steps. Where long labels would collide it has fewer, down to about FewSteps.
    private const int MostSteps = 7;
    private const int FewSteps = 4;

    // The pixels that one character of a label needs, with its share of the gap between labels.
    private const int CharacterWidth = 9;

    // Values that differ by less than this share of their size are drawn as one value.
    private const double Flat = 1e-9;

    // The room beyond the data at each end, as a share of their range, or of their size if they are flat.
    private const double Margin = 0.04;
    private const double FlatMargin = 0.05;

    // Outside this range, labels in plain decimals would be too long.
    private const double SmallestPlain = 1e-3;
    private const double LargestPlain = 1e6;

    // A double has no more decimals than this to show.
    private const int MostDecimals = 15;

    // This keeps a power of ten whose logarithm is rounded down from falling into the decade below.
    private const double LogarithmSlack = 1e-9;

    /// <param name="position">The side of the plot.</param>
    /// <param name="title">What the axis measures.</param>
    /// <param name="values">All that it must reach. Those that are not finite are ignored.</param>
    /// <param name="length">About how long it will be, in pixels.</param>
    /// <param name="fromZero">Whether it starts at zero if no value is negative.</param>
    public static LinearAxis Numeric(
        AxisPosition position,
        string title,
        IEnumerable<double> values,
        double length,
        bool fromZero = false
    )
    {
        var (low, high) = Ends(values, fromZero);
        var range = high - low;
        var largest = Math.Max(Math.Abs(low), Math.Abs(high));
        var step = RoundStep(range / MostSteps);
        while (position == AxisPosition.Bottom && LabelsAreCrowded(range, step, largest, length))
        {
            // Anything just above a round step is rounded up to the next one.
            step = RoundStep(1.01 * step);
        }

        return new LinearAxis
        {
            Position = position,
            Title = ChartText.Literal(title, length, ChartStyle.FontSize, mostLines: 2),
            ClipTitle = false,
            AxisTitleDistance = 8,
            Minimum = low,
            Maximum = high,
            MajorStep = step,
            MinorStep = step,
            MinorTickSize = 0,
            MajorTickSize = 4,
            TicklineColor = ChartStyle.AxisColour,
            AxislineColor = ChartStyle.AxisColour,
            AxislineStyle = LineStyle.Solid,
            MajorGridlineStyle = position == AxisPosition.Left ? LineStyle.Solid : LineStyle.None,
            MajorGridlineColor = ChartStyle.GridColour,
            LabelFormatter = value => Label(value, step, largest),
        };
    }

    /// <summary>An axis that names y = 0, 1, 2, … from top to bottom.</summary>
    public static LinearAxis Rows(IReadOnlyList<string> labels) =>
        new()
        {
            Position = AxisPosition.Left,
            Minimum = -0.6,
            Maximum = labels.Count - 0.4,
            StartPosition = 1,
            EndPosition = 0,
            MajorStep = 1,
            MinorStep = 1,
            TickStyle = TickStyle.None,
            FontSize = ChartStyle.SmallFontSize,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = ChartStyle.GridColour,
            LabelFormatter = value => labels.ElementAtOrDefault((int)Math.Round(value)) ?? "",
        };

    private static (double Low, double High) Ends(IEnumerable<double> values, bool fromZero)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty(0)];
        var least = finite.Min();
        var most = finite.Max();
        var room = RoomBeyond(least, most);
        var low = fromZero && least >= 0 ? 0 : least - room;
        return (low, most + room);
    }

    private static double RoomBeyond(double least, double most)
    {
        if (most - least > Flat * Math.Abs(most))
        {
            return Margin * (most - least);
        }

        return most == 0 ? 1 : FlatMargin * Math.Abs(most);
    }

    private static bool LabelsAreCrowded(double range, double step, double largest, double length)
    {
        var steps = range / step;
        var longestLabel = Label(-largest, step, largest);
        return steps * CharacterWidth * longestLabel.Length > length && steps > FewSteps;
    }

    /// <summary>
    /// A tick's label, to the step's last digit. On a very small or very large axis all labels share one power of ten,
    /// as in 2.5e−5.
    /// </summary>
    private static string Label(double value, double step, double largest)
    {
        var power = largest is < SmallestPlain or >= LargestPlain ? Magnitude(largest) : 0;
        var decimals = Math.Clamp(power - Magnitude(step), 0, MostDecimals);
        var text = (value / Math.Pow(10, power)).ToString($"F{decimals}", CultureInfo.InvariantCulture);
        var isZero = !text.AsSpan().ContainsAnyInRange('1', '9');
        if (isZero)
        {
            return "0";
        }

        if (power != 0)
        {
            text = string.Create(CultureInfo.InvariantCulture, $"{text}e{power}");
        }

        return text.Replace('-', '−');
    }

    private static int Magnitude(double number) => (int)Math.Floor(Math.Log10(number) + LogarithmSlack);

    /// <summary>The first of …, 0.5, 1, 2, 5, 10, … that is at least the given step.</summary>
    private static double RoundStep(double least)
    {
        var unit = Math.Pow(10, Magnitude(least));
        var multiple = (least / unit) switch
        {
            <= 1 => 1,
            <= 2 => 2,
            <= 5 => 5,
            _ => 10,
        };
        return unit * multiple;
    }
}
