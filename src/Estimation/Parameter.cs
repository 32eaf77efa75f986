namespace Counteroffer.Estimation;

/// <summary>One unknown of a model, with where the search for it starts.</summary>
/// <param name="Name">The name under which it is reported.</param>
/// <param name="Start">The start value, or the value itself if it is fixed.</param>
public sealed record Parameter(string Name, double Start)
{
    /// <summary>The smallest value allowed. An estimate may rest on it.</summary>
    public double Lower { get; init; } = double.NegativeInfinity;

    /// <summary>The largest value allowed. An estimate may rest on it.</summary>
    public double Upper { get; init; } = double.PositiveInfinity;

    /// <summary>Whether it is held at <see cref="Start"/>.</summary>
    public bool IsFixed { get; init; }

    /// <summary>The size of a large but plausible change. The default is |<see cref="Start"/>|, or 1 at zero.</summary>
    public double? Scale { get; init; }

    /// <summary>Whether it is positive and searched in logs. <see cref="Scale"/> is then not used.</summary>
    public bool InLogs { get; init; }

    /// <summary>A name without its brackets, which stands for all of its kind: "delta" for "delta[B]".</summary>
    internal static string KindOf(string name) => name.Split('[')[0];
}
