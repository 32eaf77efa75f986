using System.Numerics.Tensors;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Negotiated;

/// <summary>A project with one draw of its tastes and cost shock. Only the logit shocks are left to chance.</summary>
/// <param name="Weight">The share of all projects that it stands for.</param>
/// <param name="Costs">Each product's unit cost before <paramref name="CostShock"/>.</param>
/// <param name="Values">What each product is worth to the buyer, net of transport.</param>
internal sealed record DrawnProject(Project Project, double Weight, double[] Costs, double CostShock, double[] Values)
{
    /// <summary>The units that it adds to the average project.</summary>
    public double Volume => Weight * Project.Quantity;
}

/// <summary>
/// A quasi-random sample of a population. Which projects it holds does not depend on the parameters, so sums over it
/// are smooth in them.
/// </summary>
internal sealed record ProjectSample(Industry Industry, Primitives Primitives, IReadOnlyList<DrawnProject> Projects)
{
    /// <summary>The same projects, where prices are negotiated in another way.</summary>
    public ProjectSample Under(Protocol protocol) =>
        this with
        {
            Primitives = Primitives with { Bargain = Primitives.Bargain with { Protocol = protocol } },
        };

    /// <summary>Draws <paramref name="count"/> projects, a power of two, with replacement.</summary>
    public static ProjectSample Draw(Population population, int count, ulong seed)
    {
        var industry = population.Industry;
        var primitives = population.Primitives;
        var draws = new TypeDraws(primitives.TraitSds.Length, count, seed);

        // Large projects are drawn more often, because profit and surplus are sums over units. The weights undo that.
        var meanQuantity = industry.Projects.Average(project => project.Quantity);
        double[] chances = [.. industry.Projects.Select(project => meanQuantity + project.Quantity)];
        var picks = Array.ConvertAll(draws.Places, new Lottery(chances).At);
        var totalWeight = picks.Sum(i => population.Weights[i] / chances[i]);

        var products = industry.Products.Count;
        var distances = new double[products];
        var meansByProject = new Dictionary<int, (double[] Costs, double[] Surpluses)>();
        var drawn = new DrawnProject[count];
        for (var r = 0; r < count; r++)
        {
            var i = picks[r];
            if (!meansByProject.TryGetValue(i, out var means))
            {
                means = (new double[products], new double[products]);
                primitives.Means(industry, i, distances, means.Costs, means.Surpluses);
                meansByProject[i] = means;
            }

            var values = new double[products];
            TensorPrimitives.Add<double>(means.Surpluses, means.Costs, values);
            draws.AddTastes(industry, primitives, r, values);
            var weight = population.Weights[i] / chances[i] / totalWeight;
            drawn[r] = new DrawnProject(
                industry.Projects[i],
                weight,
                means.Costs,
                draws.CostShock(primitives, r),
                values
            );
        }

        return new ProjectSample(industry, primitives, drawn);
    }
}
