using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>One thread's tools, set on one purchase.</summary>
internal sealed record ProjectView(ProjectIndex Index, ChoiceShares Choice, PurchaseDensity Density)
{
    public int Purchase => Index.Project;

    public int Count { get; set; }
}

/// <summary>The sample with its draws, and passes over it.</summary>
/// <param name="counts">How often each purchase counts.</param>
/// <param name="outsideCounts">For each market, the projects that used the outside good.</param>
internal sealed class ProjectSweep(
    Transactions data,
    NegotiatedParameters map,
    int[] counts,
    int[] outsideCounts,
    int draws,
    ulong seed
)
{
    // A share is smooth and enters without a logarithm of its own, so few draws will do.
    private const int ShareDraws = 12;

    // A fixed number, added in order, so that sums do not depend on the threads.
    private const int Parts = 16;
    private readonly ProjectDraws densityDraws = new(
        counts.Length,
        draws,
        data.Industry.Traits.Count,
        SeededRandom.Derive(seed, 1)
    );
    private readonly ProjectDraws shareDraws = new(
        counts.Length,
        ShareDraws,
        data.Industry.Traits.Count + 1,
        SeededRandom.Derive(seed, 2)
    );

    public Transactions Data => data;

    public NegotiatedParameters Map => map;

    public int[] Counts => counts;

    public int[] OutsideCounts => outsideCounts;

    public int MarketOf(int purchase) => data.Industry.Projects[purchase].Market;

    /// <summary>Adds up what <paramref name="visit"/> adds for each purchase, whose shares are computed first.</summary>
    public double[] Sum(Primitives primitives, int length, int threads, Action<ProjectView, double[]> visit) =>
        Each(primitives, threads, () => new double[length], visit).Aggregate((a, b) => a.Plus(b));

    public T[] Each<T>(Primitives primitives, int threads, Func<T> start, Action<ProjectView, T> visit) =>
        Workers.Map(Parts, threads, part =>
        {
            var index = new ProjectIndex(data.Industry, map, primitives);
            var (view, state) = (
                new ProjectView(
                    index,
                    new ChoiceShares(index, shareDraws),
                    new PurchaseDensity(data, map, index, densityDraws)
                ),
                start()
            );
            for (var i = (int)((long)counts.Length * part / Parts); i < (long)counts.Length * (part + 1) / Parts; i++)
            {
                if ((view.Count = counts[i]) > 0)
                {
                    index.MoveTo(i);
                    view.Choice.Update();
                    visit(view, state);
                }
            }

            return state;
        });
}
