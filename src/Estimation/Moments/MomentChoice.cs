using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Segments;

namespace Counteroffer.Estimation.Moments;

/// <summary>A weight matrix whose rows and columns have the names of moments.</summary>
internal sealed record NamedWeight(IReadOnlyList<string> Names, double[,] Matrix)
{
    private readonly Dictionary<string, int> places = Names
        .Index()
        .ToDictionary(name => MomentChoice.Tidy(name.Item), name => name.Index);

    public bool Has(string moment) => places.ContainsKey(MomentChoice.Tidy(moment));

    /// <summary>The rows and columns of these moments, in their order.</summary>
    public double[,] Among(IEnumerable<string> moments) =>
        Matrix.Block([.. moments.Select(moment => places[MomentChoice.Tidy(moment)])]);
}

/// <summary>
/// The user's own moments and weight. They are held by name, so that they apply to any sample of the model. A
/// simulated sample may have more or fewer thin moments than the data, so nothing is refused here: a name may match
/// no moment, and a moment that the weight lacks is left out.
/// </summary>
/// <param name="LeaveOut">Names of moments. One that ends in * stands for all that begin so.</param>
/// <param name="Weight">The first step's weight, or null for the usual one.</param>
internal sealed record MomentChoice(IReadOnlyList<string> LeaveOut, NamedWeight? Weight = null)
{
    private const char Wildcard = '*';

    public static MomentChoice Usual { get; } = new([]);

    public bool IsUsual => LeaveOut.Count == 0 && Weight is null;

    /// <summary>One spelling for names that look the same.</summary>
    public static string Tidy(string name) => NameText.Tidy(name).ToString();

    /// <summary>Each moment's name without its segment.</summary>
    public static IEnumerable<string> ShortNames(MomentProblem problem) =>
        problem is SegmentedProblem segmented ? segmented.NamesWithinSegments : problem.MomentNames;

    /// <summary>The places of the moments that an entry of <see cref="LeaveOut"/> stands for.</summary>
    public static IEnumerable<int> Named(string entry, MomentProblem problem)
    {
        var wanted = Tidy(entry);
        bool Matches(string name) =>
            wanted is [.. var start, Wildcard]
                ? Tidy(name).StartsWith(start, StringComparison.Ordinal)
                : Tidy(name) == wanted;

        return ShortNames(problem)
            .Index()
            .Where(moment => Matches(moment.Item) || Matches(problem.MomentNames[moment.Index]))
            .Select(moment => moment.Index);
    }

    /// <summary>The places of the moments that are matched.</summary>
    public int[] Kept(MomentProblem problem)
    {
        var names = problem.MomentNames;
        var wanted = Dense.Indices(names.Count).Except(LeaveOut.SelectMany(entry => Named(entry, problem)));
        return [.. wanted.Where(k => Weight?.Has(names[k]) ?? true)];
    }

    /// <summary>The problem with only those moments.</summary>
    public MomentProblem Of(MomentProblem problem)
    {
        var kept = Kept(problem);
        return kept.Length == problem.MomentNames.Count ? problem : new MomentSubset(problem, kept);
    }

    /// <summary>The problem and the options with their choice carried out, so that none is left to make.</summary>
    public static (MomentProblem Problem, EstimationOptions Options) Apply(
        MomentProblem problem,
        EstimationOptions options
    )
    {
        var matched = options.Choice.Of(problem);
        var weight = options.Choice.Weight?.Among(matched.MomentNames) ?? options.FirstWeight;
        return (matched, options with { Choice = Usual, FirstWeight = weight });
    }
}
