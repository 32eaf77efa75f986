using System.Globalization;
using System.Xml.Linq;
using Counteroffer.Pipeline.Results;
using OxyPlot;

namespace Counteroffer.Pipeline.Report;

/// <summary>
/// What OxyPlot draws on. Its own exporter gives every chart the same clip ids, which clash when charts share a page,
/// and writes no viewBox, without which a chart cannot shrink to a phone.
/// </summary>
/// <param name="name">Unique in the page.</param>
internal sealed class SvgCanvas(string name) : ClippingRenderContext
{
    // SVG places text by its baseline, which lies this many ems below the top of its line.
    private const double Baseline = 0.92;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private readonly List<XElement> drawn = [];

    // While OxyPlot has a clipping rectangle set, all that it draws goes into this group.
    private XElement? clippedGroup;

    /// <summary>All that was drawn, as one SVG element on a white ground.</summary>
    public string Finish(string title, double width, double height)
    {
        var svg = Element(
            "svg",
            ("viewBox", $"0 0 {Number(width)} {Number(height)}"),
            ("width", Number(width)),
            ("height", Number(height)),
            ("role", "img"),
            ("font-family", "Helvetica, Arial, sans-serif")
        );
        svg.Add(new XElement(Svg + "title", PlainText.Of(title)));
        svg.Add(Element("rect", ("width", "100%"), ("height", "100%"), ("fill", "#ffffff")));
        svg.Add(drawn);
        return svg.ToString(SaveOptions.DisableFormatting);
    }

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    ) => Paint(Element("polyline", ("points", Points(points))), OxyColors.Undefined, stroke, thickness, dashArray);

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    ) => Paint(Element("polygon", ("points", Points(points))), fill, stroke, thickness, dashArray);

    public override void DrawEllipse(
        OxyRect rect,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode
    )
    {
        // The only ellipses in a chart are round markers.
        var circle = Element(
            "circle",
            ("cx", Number(rect.Center.X)),
            ("cy", Number(rect.Center.Y)),
            ("r", Number(rect.Width / 2))
        );
        Paint(circle, fill, stroke, thickness, dashes: null);
    }

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string fontFamily,
        double fontSize,
        double fontWeight,
        double rotate,
        HorizontalAlignment halign,
        VerticalAlignment valign,
        OxySize? maxSize
    )
    {
        var lines = Lines(ChartText.Restored(text ?? ""));
        var halvesAbovePoint = valign switch
        {
            VerticalAlignment.Top => 0,
            VerticalAlignment.Middle => 1,
            _ => 2,
        };
        var top = p.Y - (halvesAbovePoint * lines.Length * ChartStyle.LineHeight * fontSize / 2);
        var anchor = halign switch
        {
            HorizontalAlignment.Center => "middle",
            HorizontalAlignment.Right => "end",
            _ => null,
        };
        var rotation = rotate == 0 ? null : $"rotate({Number(rotate)} {Number(p.X)} {Number(p.Y)})";
        foreach (var (index, line) in lines.Index())
        {
            var emsBelowTop = (index * ChartStyle.LineHeight) + Baseline;
            var element = Element(
                "text",
                ("x", Number(p.X)),
                ("y", Number(top + (emsBelowTop * fontSize))),
                ("font-size", Number(fontSize)),
                ("fill", Hex(fill)),
                ("font-weight", fontWeight > FontWeights.Normal ? "bold" : null),
                ("text-anchor", anchor),
                ("transform", rotation)
            );
            element.Add(line);
            Add(element);
        }
    }

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
    {
        var lines = Lines(text ?? "");
        var widest = lines.Select(ChartText.WidthInEms).DefaultIfEmpty().Max();
        return new OxySize(fontSize * widest, fontSize * ChartStyle.LineHeight * lines.Length);
    }

    protected override void SetClip(OxyRect clippingRectangle)
    {
        var id = $"{name}-clip-{Number(drawn.Count)}";
        var rectangle = Element(
            "rect",
            ("x", Number(clippingRectangle.Left)),
            ("y", Number(clippingRectangle.Top)),
            ("width", Number(clippingRectangle.Width)),
            ("height", Number(clippingRectangle.Height))
        );
        var clipPath = Element("clipPath", ("id", id));
        clipPath.Add(rectangle);
        clippedGroup = Element("g", ("clip-path", $"url(#{id})"));
        drawn.Add(clipPath);
        drawn.Add(clippedGroup);
    }

    protected override void ResetClip()
    {
        if (clippedGroup is { HasElements: false })
        {
            // Nothing was drawn inside it, so the two elements that SetClip added are not needed.
            drawn.RemoveRange(drawn.Count - 2, 2);
        }

        clippedGroup = null;
    }

    private static string[] Lines(string text) => text.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    private static string Number(double value) => value.ToString("0.##", CultureInfo.InvariantCulture);

    private static string Hex(OxyColor colour) =>
        colour.IsVisible() ? $"#{colour.R:x2}{colour.G:x2}{colour.B:x2}" : "none";

    private static string Points(IEnumerable<ScreenPoint> points) => string.Join(' ', points.Select(Point));

    // A tenth of a pixel is finer than the eye can see, and keeps the file small.
    private static string Point(ScreenPoint point) =>
        $"{Number(Math.Round(point.X, 1))},{Number(Math.Round(point.Y, 1))}";

    /// <summary>An element with those of the attributes that have a value.</summary>
    private static XElement Element(string tag, params (string Name, string? Value)[] attributes)
    {
        var element = new XElement(Svg + tag);
        foreach (var (attribute, value) in attributes)
        {
            element.SetAttributeValue(attribute, value);
        }

        return element;
    }

    /// <summary>Gives a shape its colours and adds it, unless nothing of it could be seen.</summary>
    private void Paint(XElement shape, OxyColor fill, OxyColor stroke, double thickness, double[]? dashes)
    {
        var isStroked = stroke.IsVisible() && thickness > 0;
        if (!isStroked && !fill.IsVisible())
        {
            return;
        }

        shape.SetAttributeValue("fill", Hex(fill));
        if (fill.A is > 0 and < 255)
        {
            shape.SetAttributeValue("fill-opacity", Number(fill.A / 255.0));
        }

        if (isStroked)
        {
            shape.SetAttributeValue("stroke", Hex(stroke));
        }

        if (isStroked && thickness != 1)
        {
            shape.SetAttributeValue("stroke-width", Number(thickness));
        }

        if (dashes is { Length: > 0 })
        {
            var lengths = dashes.Select(dash => Number(dash * thickness));
            shape.SetAttributeValue("stroke-dasharray", string.Join(' ', lengths));
        }

        Add(shape);
    }

    private void Add(XElement element)
    {
        if (clippedGroup is null)
        {
            drawn.Add(element);
        }
        else
        {
            clippedGroup.Add(element);
        }
    }
}
