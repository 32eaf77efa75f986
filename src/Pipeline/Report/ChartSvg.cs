using Counteroffer.Pipeline.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using static Counteroffer.Pipeline.Report.ChartStyle;

namespace Counteroffer.Pipeline.Report;

/// <summary>Lays out a chart and draws it as SVG: its title, axes, series, marks and legend.</summary>
internal static class ChartSvg
{
    // The pixels left free around the title.
    private const double TitleMargin = 8;

    // Bold text is about this much wider than ChartText takes it to be.
    private const double BoldWidening = 1.08;

    // The names of rows may take about half the width, and the plot has the rest.
    private const double RowNameWidth = 0.52 * Width;

    // In a chart with rows, these pixels are for the x axis, for each line of a row's name, and between rows.
    private const int AxisHeight = 70;
    private const int RowLineHeight = 13;
    private const int RowGap = 4;

    // About how long the axes are, once their labels have taken their room.
    private const double XAxisLength = Width - 80;
    private const double XAxisLengthBesideRows = Width / 2;
    private const double YAxisLength = PlotHeight - 60;

    /// <summary>The chart's name, with nothing in it that a file name or an id could not hold.</summary>
    public static string FileName(Chart chart) =>
        string.Concat(chart.Name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '-')) + ".svg";

    public static string Of(Chart chart)
    {
        var canvas = new SvgCanvas(Path.GetFileNameWithoutExtension(FileName(chart)));
        var top = DrawTitle(canvas, chart.Title);

        var rows = chart.Rows?.Select(RowName).ToArray();
        var height = rows is null ? PlotHeight : HeightFor(rows);
        var model = Plot(chart, rows);
        ((IPlotModel)model).Update(true);
        ((IPlotModel)model).Render(canvas, new OxyRect(0, top, Width, height));

        // OxyPlot would draw its own failure as if it were the chart.
        if (model.GetLastPlotException() is { } failure)
        {
            throw new InvalidOperationException($"The chart {chart.Name} could not be drawn.", failure);
        }

        return canvas.Finish(chart.Title, Width, Math.Ceiling(top + height));
    }

    /// <summary>Returns the height that the title takes.</summary>
    private static double DrawTitle(SvgCanvas canvas, string title)
    {
        var wrapped = ChartText.Literal(title, Width - (2 * TitleMargin), BoldWidening * TitleSize, mostLines: 3);
        canvas.DrawText(
            new ScreenPoint(TitleMargin, 6),
            wrapped,
            TextColour,
            fontFamily: "",
            TitleSize,
            FontWeights.Bold,
            rotate: 0,
            HorizontalAlignment.Left,
            VerticalAlignment.Top,
            maxSize: null
        );
        return TitleMargin + (ChartText.LineCount(wrapped) * TitleSize * LineHeight);
    }

    private static string RowName(string name) => ChartText.Literal(name, RowNameWidth, SmallFontSize, mostLines: 2);

    private static double HeightFor(string[] rows)
    {
        var mostLines = rows.Select(ChartText.LineCount).DefaultIfEmpty(1).Max();
        var rowHeight = RowGap + (RowLineHeight * mostLines);
        return AxisHeight + (rows.Length * rowHeight);
    }

    private static PlotModel Plot(Chart chart, string[]? rows)
    {
        var model = new PlotModel
        {
            DefaultFontSize = FontSize,
            TextColor = TextColour,
            PlotAreaBorderThickness = new OxyThickness(0),
            Padding = new OxyThickness(8, 6, 14, 6),
        };
        AddAxes(model, chart, rows);
        ChartSeries.AddAll(model, chart);
        foreach (var mark in chart.Marks.Where(mark => double.IsFinite(mark.At)))
        {
            model.Annotations.Add(LineOf(mark));
        }

        if (chart.Series.Count(series => series.Name.Length > 0) > 1)
        {
            model.Legends.Add(NewLegend());
        }

        return model;
    }

    // The axes must reach every point, mark, bar and interval. Intervals lie along y, but along x if there are rows.
    private static void AddAxes(PlotModel model, Chart chart, string[]? rows)
    {
        var intervalEnds = chart.Series.SelectMany(series => (series.Lower ?? []).Concat(series.Upper ?? []));
        var bars = chart.Series.Where(series => series.Kind == SeriesKind.Bars).ToArray();
        double[] x =
        [
            .. chart.Series.SelectMany(series => series.X),
            .. chart.Marks.Where(mark => mark.IsVertical).Select(mark => mark.At),
            .. bars.SelectMany(ChartSeries.BarEdges),
        ];
        if (rows is not null)
        {
            var across = x.Concat(intervalEnds);
            model.Axes.Add(ChartAxes.Numeric(AxisPosition.Bottom, chart.XLabel, across, XAxisLengthBesideRows));
            model.Axes.Add(ChartAxes.Rows(rows));
            return;
        }

        double[] y =
        [
            .. chart.Series.SelectMany(series => series.Y),
            .. chart.Marks.Where(mark => !mark.IsVertical).Select(mark => mark.At),
            .. intervalEnds,
        ];
        model.Axes.Add(ChartAxes.Numeric(AxisPosition.Bottom, chart.XLabel, x, XAxisLength));
        model.Axes.Add(ChartAxes.Numeric(AxisPosition.Left, chart.YLabel, y, YAxisLength, fromZero: bars.Length > 0));
    }

    private static LineAnnotation LineOf(Mark mark) =>
        new()
        {
            Type = mark.IsVertical ? LineAnnotationType.Vertical : LineAnnotationType.Horizontal,
            X = mark.At,
            Y = mark.At,
            Color = MarkColour,
            LineStyle = LineStyle.Dash,
            Text = ChartText.Literal(mark.Label, PlotHeight / 2, SmallFontSize),
            TextColor = TextColour,
            FontSize = SmallFontSize,
            TextMargin = 2,
        };

    private static Legend NewLegend() =>
        new()
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopLeft,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendFontSize = SmallFontSize,
            LegendSymbolLength = 24,
            LegendItemSpacing = 14,
            LegendMargin = 2,
            LegendPadding = 2,
        };
}
