using Counteroffer.Estimation.Segments;

namespace Counteroffer.Pipeline.Stages;

/// <summary>Some of a study's units: a segment, those that are held out, or the rest.</summary>
/// <param name="Units">Their places among <see cref="Study.Units"/>, in rising order.</param>
internal sealed record Subset(int[] Units)
{
    /// <summary>
    /// The study, of the same model, whose parameters these units share. A shared parameter must have the same name and
    /// meaning in both. Null if they are studied by themselves.
    /// </summary>
    public Study? Parent { get; init; }

    /// <summary>The kinds of parameter that they do not share with the parent.</summary>
    public IReadOnlySet<string> OwnKinds { get; init; } = new HashSet<string>();

    /// <summary>The segment that they all belong to, if the data have segments.</summary>
    public string? Segment { get; init; }

    /// <summary>Whether they only judge the parent's estimate, and so share all its parameters.</summary>
    public bool IsHeldOut { get; init; }

    /// <summary>Whether they are one of several segments that are estimated together.</summary>
    public bool IsSegment => Segment is not null && !IsHeldOut;

    /// <summary>The parameters that they take from the parent.</summary>
    public SharedParameters Shared(Stage stage) => new(Parent?.Parameters(stage), OwnKinds);
}
