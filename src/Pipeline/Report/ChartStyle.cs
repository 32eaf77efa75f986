using OxyPlot;

namespace Counteroffer.Pipeline.Report;

/// <summary>The sizes, in pixels, and the colours that all charts share.</summary>
internal static class ChartStyle
{
    /// <summary>Narrow enough to be read on a phone, and for two charts to stand side by side on paper.</summary>
    public const double Width = 420;

    /// <summary>The height below the title, unless the chart has a row for each name.</summary>
    public const double PlotHeight = 260;

    public const double TitleSize = 13;
    public const double FontSize = 12;
    public const double SmallFontSize = 11;

    /// <summary>The distance between lines of text, as a multiple of the font's size.</summary>
    public const double LineHeight = 1.15;

    // This is Okabe and Ito's palette, ordered so that neighbours differ in lightness too.
    private static readonly string[] Palette =
    [
        "#0072b2",
        "#e69f00",
        "#000000",
        "#56b4e9",
        "#d55e00",
        "#009e73",
        "#cc79a7",
    ];

    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
    ];

    public static OxyColor TextColour { get; } = OxyColor.Parse("#222222");

    public static OxyColor MarkColour { get; } = OxyColor.Parse("#666666");

    public static OxyColor AxisColour { get; } = OxyColor.Parse("#777777");

    public static OxyColor GridColour { get; } = OxyColor.Parse("#e6e6e6");

    public static OxyColor BarColour { get; } = OxyColor.Parse("#c3c9cf");

    public static OxyColor ColourOf(int series) => OxyColor.Parse(Palette[series % Palette.Length]);

    public static MarkerType MarkerOf(int series) => Markers[series % Markers.Length];
}
