namespace Counteroffer.Pipeline.Results;

internal enum SeriesKind
{
    Line,
    DashedLine,
    Points,

    /// <summary>Touching bars centred on evenly spaced x, as in a histogram.</summary>
    Bars,
}

/// <summary>Some points of a chart. A NaN leaves a gap.</summary>
internal sealed record Series(string Name, SeriesKind Kind, IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    /// <summary>
    /// With <see cref="Upper"/>, an interval at each point: a band about a line, whiskers on points.
    /// In a chart with rows it lies along x.
    /// </summary>
    public IReadOnlyList<double>? Lower { get; init; }

    public IReadOnlyList<double>? Upper { get; init; }

    /// <summary>Series with one number share a colour. The default is the series' place in its chart.</summary>
    public int? Colour { get; init; }
}

/// <summary>A labelled line across a chart.</summary>
internal sealed record Mark(string Label, double At, bool IsVertical = true);

/// <summary>What to draw, and nothing of how.</summary>
/// <param name="Name">Its file's name, without an extension.</param>
internal sealed record Chart(string Name, string Title, string XLabel, string YLabel, IReadOnlyList<Series> Series)
{
    /// <summary>How to read it, in a sentence or two.</summary>
    public string? Caption { get; init; }

    public IReadOnlyList<Mark> Marks { get; init; } = [];

    /// <summary>Names for y = 0, 1, 2, …, top to bottom, in a chart with a row for each.</summary>
    public IReadOnlyList<string>? Rows { get; init; }
}
