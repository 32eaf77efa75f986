using Counteroffer.Data;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Segments;

/// <summary>One segment of the data.</summary>
/// <param name="Share">Its share of the population, by sampling weights if there are any.</param>
/// <param name="Study">The model on its units.</param>
internal sealed record Segment(string Name, double Share, Study Study)
{
    /// <summary>A sentence that is about this segment alone.</summary>
    public static string About(string segment, string sentence) => $"Segment {segment}: {sentence}";

    /// <summary>Does some of a segment's work. A refusal says which segment it is about.</summary>
    public static T Naming<T>(string segment, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException refusal)
        {
            throw new InputException(About(segment, refusal.Message), refusal);
        }
    }

    /// <summary>What all segments say is said once. The rest is said of each that says it.</summary>
    public static string[] Merge(IEnumerable<Segment> segments, IEnumerable<IEnumerable<string>> sentences)
    {
        string[][] each = [.. sentences.Select(own => own.ToArray())];
        string[] common = [.. each[0].Where(sentence => each.All(own => own.Contains(sentence)))];
        var others = segments.Zip(each, (segment, own) => own.Except(common).Select(one => About(segment.Name, one)));
        return [.. common, .. others.SelectMany(own => own)];
    }
}
