using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;

namespace Counteroffer.Pipeline.Report;

/// <summary>Axes with a few round ticks whose labels all differ.</summary>
internal static class ChartAxes
{
    private static readonly OxyColor Rule = OxyColor.Parse("#777777");
    private static readonly OxyColor Grid = OxyColor.Parse("#e6e6e6");

    public static LinearAxis Numeric(
        AxisPosition position,
        string title,
        IEnumerable<double> values,
        double length,
        bool fromZero = false
    )
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty(0)];
        var (low, high) = (finite.Min(), finite.Max());
        var room =
            high - low > 1e-9 * Math.Abs(high) ? 0.04 * (high - low)
            : high == 0 ? 1
            : 0.05 * Math.Abs(high);
        (low, high) = (fromZero && low >= 0 ? 0 : low - room, high + room);
        var largest = Math.Max(Math.Abs(low), Math.Abs(high));
        var step = RoundStep((high - low) / 7);
        while (
            position == AxisPosition.Bottom
            && (high - low) / step * 9 * Label(-largest, step, largest).Length > length
            && (high - low) / step > 4
        )
        {
            step = RoundStep(1.01 * step);
        }

        return new LinearAxis
        {
            Position = position,
            Title = SvgCanvas.Literal(title, length, ChartSvg.FontSize, mostLines: 2),
            ClipTitle = false,
            AxisTitleDistance = 8,
            Minimum = low,
            Maximum = high,
            MajorStep = step,
            MinorStep = step,
            MinorTickSize = 0,
            MajorTickSize = 4,
            TicklineColor = Rule,
            AxislineColor = Rule,
            AxislineStyle = LineStyle.Solid,
            MajorGridlineStyle = position == AxisPosition.Left ? LineStyle.Solid : LineStyle.None,
            MajorGridlineColor = Grid,
            LabelFormatter = value => Label(value, step, largest),
        };
    }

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
            FontSize = ChartSvg.SmallFontSize,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = Grid,
            LabelFormatter = value => labels.ElementAtOrDefault((int)Math.Round(value)) ?? "",
        };

    /// <summary>A tick's label, to the step's last digit. Very small and very large axes share one power of ten, as in 2.5e−5.</summary>
    public static string Label(double value, double step, double largest)
    {
        var power = largest is < 1e-3 or >= 1e6 ? Magnitude(largest) : 0;
        var text = (value / Math.Pow(10, power)).ToString(
            $"F{Math.Clamp(power - Magnitude(step), 0, 15)}",
            CultureInfo.InvariantCulture
        );
        return !text.AsSpan().ContainsAnyInRange('1', '9')
            ? "0"
            : (power == 0 ? text : string.Create(CultureInfo.InvariantCulture, $"{text}e{power}")).Replace('-', '−');
    }

    private static int Magnitude(double number) => (int)Math.Floor(Math.Log10(number) + 1e-9);

    private static double RoundStep(double least)
    {
        var unit = Math.Pow(10, Magnitude(least));
        return unit
            * (least / unit) switch
            {
                <= 1 => 1,
                <= 2 => 2,
                <= 5 => 5,
                _ => 10,
            };
    }
}
