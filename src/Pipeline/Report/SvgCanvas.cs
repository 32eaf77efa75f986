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
    public const double LineHeight = 1.15;

    // Stands for "{" while OxyPlot has the text, because it reads ^{ } and _{ } as markup. PlainText lets none through.
    private const char Brace = '\uFDD0';

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private readonly List<XElement> drawn = [];
    private XElement? clipped;

    /// <summary>The text for OxyPlot, to be drawn as it is on at most so many lines of this width.</summary>
    public static string Literal(string text, double width, double fontSize, int mostLines = 1)
    {
        var (rest, lines) = (PlainText.Of(text), new List<string>());
        while (rest.Length > 0 && lines.Count < mostLines)
        {
            var used = 0.0;
            var fits = Math.Max(
                1,
                rest.TakeWhile(c => (used += fontSize * Width(c)) <= width || char.IsLowSurrogate(c)).Count()
            );
            var isLast = lines.Count == mostLines - 1;
            var end = fits < rest.Length && !isLast && rest.LastIndexOf(' ', fits) is > 0 and var space ? space : fits;
            lines.Add(rest[..end] + (isLast && end < rest.Length ? "…" : ""));
            rest = rest[end..].TrimStart();
        }

        return string.Join('\n', lines).Replace('{', Brace);
    }

    public string Finish(string title, double width, double height) =>
        Element(
                "svg",
                [
                    ("viewBox", $"0 0 {N(width)} {N(height)}"),
                    ("width", N(width)),
                    ("height", N(height)),
                    ("role", "img"),
                    ("font-family", "Helvetica, Arial, sans-serif"),
                ],
                Element("title", [], PlainText.Of(title)),
                Element("rect", [("width", "100%"), ("height", "100%"), ("fill", "#ffffff")]),
                drawn
            )
            .ToString(SaveOptions.DisableFormatting);

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    ) => Shape("polyline", [("points", Points(points))], OxyColors.Undefined, stroke, thickness, dashArray);

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    ) => Shape("polygon", [("points", Points(points))], fill, stroke, thickness, dashArray);

    public override void DrawEllipse(
        OxyRect rect,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode
    ) =>
        Shape(
            "circle",
            [("cx", N(rect.Center.X)), ("cy", N(rect.Center.Y)), ("r", N(rect.Width / 2))],
            fill,
            stroke,
            thickness,
            null
        );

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
        var lines = (text ?? "").Replace(Brace, '{').Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var top = p.Y - (((int)valign + 1) * lines.Length * LineHeight * fontSize / 2);
        foreach (var (index, line) in lines.Index())
        {
            Add(
                Element(
                    "text",
                    [
                        ("x", N(p.X)),
                        ("y", N(top + (((index * LineHeight) + 0.92) * fontSize))),
                        ("font-size", N(fontSize)),
                        ("fill", Hex(fill)),
                        ("font-weight", fontWeight > FontWeights.Normal ? "bold" : null),
                        (
                            "text-anchor",
                            halign switch
                            {
                                HorizontalAlignment.Center => "middle",
                                HorizontalAlignment.Right => "end",
                                _ => null,
                            }
                        ),
                        ("transform", rotate == 0 ? null : $"rotate({N(rotate)} {N(p.X)} {N(p.Y)})"),
                    ],
                    line
                )
            );
        }
    }

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
    {
        var lines = (text ?? "").Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return new OxySize(
            fontSize * lines.Select(line => line.Sum(Width)).DefaultIfEmpty().Max(),
            fontSize * LineHeight * lines.Length
        );
    }

    protected override void SetClip(OxyRect clippingRectangle)
    {
        var (id, box) = ($"{name}-clip-{N(drawn.Count)}", clippingRectangle);
        drawn.Add(
            Element(
                "clipPath",
                [("id", id)],
                Element(
                    "rect",
                    [("x", N(box.Left)), ("y", N(box.Top)), ("width", N(box.Width)), ("height", N(box.Height))]
                )
            )
        );
        drawn.Add(clipped = Element("g", [("clip-path", $"url(#{id})")]));
    }

    protected override void ResetClip()
    {
        if (clipped is { HasElements: false })
        {
            drawn.RemoveRange(drawn.Count - 2, 2);
        }

        clipped = null;
    }

    // In ems, a little over Helvetica's. No font is consulted, so that every machine draws the same chart.
    private static double Width(char c) =>
        c switch
        {
            ' '
            or '.'
            or ','
            or ':'
            or ';'
            or '\''
            or '|'
            or 'i'
            or 'j'
            or 'l'
            or 'f'
            or 't'
            or 'I'
            or '['
            or ']'
            or '/' => 0.28,
            'r' or '(' or ')' or '-' or Brace or '}' => 0.34,
            'm' or 'w' or 'M' or 'W' or '%' or '@' => 0.9,
            _ when char.IsSurrogate(c) => 0.6,
            >= '\u2E80' => 1,
            _ => char.IsUpper(c) || c == '&' ? 0.72 : 0.57,
        };

    private static string N(double value) => value.ToString("0.##", CultureInfo.InvariantCulture);

    private static string Hex(OxyColor colour) =>
        colour.IsVisible() ? $"#{colour.R:x2}{colour.G:x2}{colour.B:x2}" : "none";

    private static string Points(IEnumerable<ScreenPoint> points) =>
        string.Join(' ', points.Select(point => $"{N(Math.Round(point.X, 1))},{N(Math.Round(point.Y, 1))}"));

    private static XElement Element(string tag, (string Name, string? Value)[] attributes, params object[] content) =>
        new(
            Svg + tag,
            attributes.Where(pair => pair.Value is not null).Select(pair => new XAttribute(pair.Name, pair.Value!)),
            content
        );

    private void Shape(
        string tag,
        (string, string?)[] geometry,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        double[]? dashes
    )
    {
        var isStroked = stroke.IsVisible() && thickness > 0;
        if (isStroked || fill.IsVisible())
        {
            Add(
                Element(
                    tag,
                    [
                        .. geometry,
                        ("fill", Hex(fill)),
                        ("fill-opacity", fill.A is > 0 and < 255 ? N(fill.A / 255.0) : null),
                        ("stroke", isStroked ? Hex(stroke) : null),
                        ("stroke-width", isStroked && thickness != 1 ? N(thickness) : null),
                        (
                            "stroke-dasharray",
                            dashes is { Length: > 0 }
                                ? string.Join(' ', dashes.Select(dash => N(dash * thickness)))
                                : null
                        ),
                    ]
                )
            );
        }
    }

    private void Add(XElement element)
    {
        if (clipped is null)
        {
            drawn.Add(element);
        }
        else
        {
            clipped.Add(element);
        }
    }
}
