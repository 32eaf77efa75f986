using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>One thread's tools, set on one purchase.</summary>
internal sealed record ProjectView(ProjectIndex Index, ChoiceShares Choice, PurchaseDensity Density)
{
    public int Purchase => Index.Project;

    /// <summary>What the purchase counts for: its sampling weight, times its copies in a bootstrap sample.</summary>
    public double Count { get; set; }
}

/// <summary>The sample with its draws, and passes over it.</summary>
/// <param name="counts">What each purchase counts for.</param>
/// <param name="outsideCounts">For each market, what the projects that used the outside good count for.</param>
internal sealed class ProjectSweep(
    Transactions data,
    NegotiatedParameters map,
    double[] counts,
    double[] outsideCounts,
    int draws,
    ulong seed
)
{
    // A share is smooth and enters without a logarithm of its own, so few draws will do.
    private const int ShareDraws = 12;

    // The sample is cut into a fixed number of parts, added in order, so that sums do not depend on the threads.
    private const int Parts = 16;

    private const int DensityStream = 1;
    private const int ShareStream = 2;

    // A density draws its cost shock by inversion, so only the tastes are normal here.
    private readonly ProjectDraws densityDraws = new(
        counts.Length,
        draws,
        data.Industry.Traits.Count,
        SeededRandom.Derive(seed, DensityStream)
    );

    // The tastes and then the cost shock.
    private readonly ProjectDraws shareDraws = new(
        counts.Length,
        ShareDraws,
        data.Industry.Traits.Count + 1,
        SeededRandom.Derive(seed, ShareStream)
    );

    public Transactions Data => data;

    public NegotiatedParameters Map => map;

    public double[] Counts => counts;

    public double[] OutsideCounts => outsideCounts;

    /// <summary>A weight of one for each product. With these, the sum of shares is the chance of buying.</summary>
    public double[] AllProducts { get; } = [.. data.Industry.Products.Select(_ => 1.0)];

    public int MarketOf(int purchase) => data.Industry.Projects[purchase].Market;

    /// <summary>The same sample on other draws.</summary>
    public ProjectSweep Redrawn(ulong otherSeed) =>
        new(data, map, counts, outsideCounts, densityDraws.Count, otherSeed);

    /// <summary>Adds up what <paramref name="visit"/> adds to a vector for each purchase.</summary>
    public double[] Sum(Primitives primitives, int length, int threads, Action<ProjectView, double[]> visit)
    {
        var parts = Each(primitives, threads, () => new double[length], visit);
        return parts.Aggregate((sum, part) => sum.Plus(part));
    }

    /// <summary>
    /// Visits each purchase that counts, with its shares already computed. Each part of the sample gathers into a state
    /// of its own from <paramref name="start"/>, and those states are returned in order.
    /// </summary>
    public T[] Each<T>(Primitives primitives, int threads, Func<T> start, Action<ProjectView, T> visit) =>
        Workers.Map(Parts, threads, part =>
        {
            var view = NewView(primitives);
            var state = start();
            var end = StartOfPart(part + 1);
            for (var purchase = StartOfPart(part); purchase < end; purchase++)
            {
                if (counts[purchase] > 0)
                {
                    view.Count = counts[purchase];
                    view.Index.MoveTo(purchase);
                    view.Choice.Update();
                    visit(view, state);
                }
            }

            return state;
        });

    private int StartOfPart(int part) => (int)((long)counts.Length * part / Parts);

    private ProjectView NewView(Primitives primitives)
    {
        var index = new ProjectIndex(data.Industry, map, primitives);
        var choice = new ChoiceShares(index, shareDraws);
        var density = new PurchaseDensity(data, map, index, densityDraws);
        return new ProjectView(index, choice, density);
    }
}
