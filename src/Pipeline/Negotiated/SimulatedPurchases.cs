using Counteroffer.Data;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>What would be recorded of some projects' negotiations.</summary>
/// <param name="Projects">Those that bought, by their index in the industry.</param>
internal sealed record SimulatedPurchases(
    int[] Projects,
    int[] Chosen,
    double[] Prices,
    double[] TransportCosts,
    int[] OutsideCounts
)
{
    /// <param name="transportError">Draws the error in a recorded transport cost; NaN if none is recorded.</param>
    public static SimulatedPurchases Draw(
        Industry industry,
        Primitives primitives,
        IEnumerable<int> projects,
        int markets,
        Func<double> transportError,
        SeededRandom random,
        CancellationToken cancellation
    )
    {
        var (bought, outside) = (
            new List<(int Project, int Product, double Price, double Transport)>(),
            new int[markets]
        );
        foreach (var project in projects)
        {
            cancellation.ThrowIfCancellationRequested();
            var purchase = Negotiation.Play(industry, primitives, project, random);
            if (purchase.Product < 0)
            {
                outside[industry.Projects[project].Market]++;
            }
            else
            {
                bought.Add(
                    (
                        project,
                        purchase.Product,
                        purchase.Price,
                        Transport(industry, primitives, project, purchase.Product) + transportError()
                    )
                );
            }
        }

        return new(
            [.. bought.Select(row => row.Project)],
            [.. bought.Select(row => row.Product)],
            [.. bought.Select(row => row.Price)],
            [.. bought.Select(row => row.Transport)],
            outside
        );
    }

    /// <summary>As many projects in each market as the data have, drawn from the population, with the data's own transport residuals.</summary>
    public static SimulatedPurchases Like(
        Transactions data,
        Population population,
        SeededRandom random,
        CancellationToken cancellation
    )
    {
        var (industry, primitives, projects) = (population.Industry, population.Primitives, new List<int>());
        foreach (var market in Enumerable.Range(0, industry.Projects.Count).GroupBy(i => industry.Projects[i].Market))
        {
            var (members, total) = (market.ToArray(), 0.0);
            double[] cumulative = [.. members.Select(i => total += population.Weights[i])];
            for (var n = 0; n < members.Length + data.OutsideCounts[market.Key]; n++)
            {
                var at = Array.BinarySearch(cumulative, total * random.NextUniform());
                projects.Add(members[at < 0 ? ~at : at]);
            }
        }

        double[] residuals =
        [
            .. data.TransportCosts.Select((cost, i) => cost - Transport(data.Industry, primitives, i, data.Chosen[i])),
        ];
        return Draw(
            industry,
            primitives,
            projects,
            data.OutsideCounts.Length,
            () => residuals[random.NextIndex(residuals.Length)],
            random,
            cancellation
        );
    }

    public static double Distance(Industry industry, int project, int product) =>
        double.Hypot(
            industry.Projects[project].X - industry.Products[product].X,
            industry.Projects[project].Y - industry.Products[product].Y
        );

    public Transactions In(Industry industry)
    {
        if (
            Chosen.Distinct().Count() < industry.Products.Count
            || Projects.Select(i => industry.Projects[i].Market).Distinct().Count() < OutsideCounts.Length
        )
        {
            throw new InputException(
                "The simulated sample has a product or a market without a purchase. It needs more projects."
            );
        }

        Term[] Kept(IReadOnlyList<Term> terms) =>
            [.. terms.Select(term => term with { ByProject = [.. Projects.Select(i => term.ByProject[i])] })];
        var buying = industry with
        {
            Projects = [.. Projects.Select(i => industry.Projects[i])],
            Tastes = Kept(industry.Tastes),
            Transport = Kept(industry.Transport),
            Costs = Kept(industry.Costs),
        };
        return new Transactions(buying, Chosen, Prices, TransportCosts, OutsideCounts);
    }

    private static double Transport(Industry industry, Primitives primitives, int project, int product) =>
        industry
            .Transport.Select(
                (term, k) =>
                    primitives.Transport[k]
                    * industry.Value(term, project, product, Distance(industry, project, product))
            )
            .Sum();
}
