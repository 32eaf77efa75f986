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
    /// <summary>Plays each of the given projects once.</summary>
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
        var buying = new List<int>();
        var chosen = new List<int>();
        var prices = new List<double>();
        var transportCosts = new List<double>();
        var outsideCounts = new int[markets];
        foreach (var project in projects)
        {
            cancellation.ThrowIfCancellationRequested();
            var purchase = Negotiation.Play(industry, primitives, project, random);
            if (purchase.IsInside)
            {
                buying.Add(project);
                chosen.Add(purchase.Product);
                prices.Add(purchase.Price);
                transportCosts.Add(Transport(industry, primitives, project, purchase.Product) + transportError());
            }
            else
            {
                outsideCounts[industry.Projects[project].Market]++;
            }
        }

        return new SimulatedPurchases([.. buying], [.. chosen], [.. prices], [.. transportCosts], outsideCounts);
    }

    /// <summary>
    /// As many projects in each market as the data have, drawn from the population, with the data's own transport
    /// residuals.
    /// </summary>
    public static SimulatedPurchases Like(
        Transactions data,
        Population population,
        SeededRandom random,
        CancellationToken cancellation
    )
    {
        var industry = population.Industry;
        var primitives = population.Primitives;
        var projects = new List<int>();
        foreach (var market in Enumerable.Range(0, industry.Projects.Count).GroupBy(i => industry.Projects[i].Market))
        {
            var members = market.ToArray();
            var lottery = new Lottery(members.Select(i => population.Weights[i]));
            var projectsInMarket = members.Length + data.OutsideCounts[market.Key];
            for (var n = 0; n < projectsInMarket; n++)
            {
                projects.Add(members[lottery.At(random.NextUniform())]);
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

    /// <summary>
    /// At least about so many purchases, from samples <see cref="Like"/> the data. Within a market the population has
    /// the sampling weights already, so each purchase gets its market's mean weight.
    /// </summary>
    public static Transactions Many(
        Transactions data,
        Population population,
        int count,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var random = new SeededRandom(seed);
        var repeats = 1 + (count / data.Prices.Length);
        SimulatedPurchases[] samples =
        [
            .. Enumerable.Range(0, repeats).Select(_ => Like(data, population, random, cancellation)),
        ];
        Project[] projects = [.. samples.SelectMany(sample => sample.Projects).Select(i => data.Industry.Projects[i])];
        var weights = data.MeanWeights();

        // They are only counted, so they need no terms, transport costs or outside counts.
        return new Transactions(
            data.Industry with
            {
                Projects = projects,
                Tastes = [],
                Transport = [],
                Costs = [],
            },
            [.. samples.SelectMany(sample => sample.Chosen)],
            [.. samples.SelectMany(sample => sample.Prices)],
            TransportCosts: [],
            OutsideCounts: []
        )
        {
            Weights = [.. projects.Select(project => weights[project.Market])],
        };
    }

    /// <summary>The purchases as data, whose industry has only the projects that bought.</summary>
    public Transactions In(Industry industry)
    {
        var productsBought = Chosen.Distinct().Count();
        var marketsWithPurchases = Projects.Select(i => industry.Projects[i].Market).Distinct().Count();
        if (productsBought < industry.Products.Count || marketsWithPurchases < OutsideCounts.Length)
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

    private static double Transport(Industry industry, Primitives primitives, int project, int product)
    {
        var distance = industry.Distance(project, product);
        var cost = 0.0;
        foreach (var (k, term) in industry.Transport.Index())
        {
            cost += primitives.Transport[k] * industry.Value(term, project, product, distance);
        }

        return cost;
    }
}
