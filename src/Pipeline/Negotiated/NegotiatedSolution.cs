using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Negotiated;

/// <param name="Share">Of all projects.</param>
/// <param name="Profit">From the average project.</param>
internal sealed record SellerFigures(string Seller, int Products, double Share, double Profit);

/// <param name="CrossElasticities">
/// Of each product's share, in order, with respect to this one's cost. Its own is among them.
/// </param>
/// <param name="UniformPrice">Null if no uniform equilibrium was found.</param>
internal sealed record ProductFigures(
    string Product,
    string Seller,
    double Share,
    double OwnElasticity,
    double DiversionToSeller,
    double DiversionToInside,
    double? UniformPrice,
    IReadOnlyList<double> CrossElasticities
);

/// <summary>
/// equilibrium.json for negotiated prices. They have a closed form, so only the uniform prices beside them have a
/// residual.
/// </summary>
internal sealed record NegotiatedSolution(
    bool Converged,
    double Residual,
    int Iterations,
    IReadOnlyDictionary<string, double> Outcomes,
    IReadOnlyDictionary<string, double>? UniformOutcomes,
    NegotiatedMarkups Markups,
    IReadOnlyList<SellerFigures> Sellers,
    IReadOnlyList<ProductFigures> Products,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    // With fewer simulated purchases, a mean markup is uncertain by several percent.
    private const int FewestPurchases = 1000;

    /// <summary>
    /// Solves the model among today's sellers:
    /// <list type="number">
    /// <item>On a sample of projects, find expected trade at negotiated prices, and its response to costs.</item>
    /// <item>Play projects out one by one, for the distribution of markups.</item>
    /// <item>On the same sample, solve for uniform prices and check that they are an equilibrium.</item>
    /// </list>
    /// </summary>
    public static NegotiatedSolution Compute(Stage stage, Population population)
    {
        stage.Progress("negotiated prices");
        var industry = population.Industry;
        var ownership = Ownership.Of(industry);
        var sample = NegotiatedScenarios.Sample(population, Precision.Final, stage.Seed);
        var trade = Trade.Negotiated(sample, ownership);
        var substitution = Substitution.Of(sample);
        var markups = MarkupsOf(stage, population);

        stage.Progress("uniform prices");
        var uniform = UniformPrices.Solve(sample, ownership, cancellation: stage.Cancellation);
        var objection = NegotiatedOutcomes.Objection(uniform, sample, ownership);
        var uniformIsSolved = objection is null;
        var uniformOutcomes = uniformIsSolved
            ? NegotiatedOutcomes.Of(industry, Trade.AtPrices(sample, ownership, uniform.Prices))
            : null;

        return new NegotiatedSolution(
            Converged: uniformIsSolved,
            uniform.Residual,
            uniform.Iterations,
            NegotiatedOutcomes.Of(industry, trade),
            uniformOutcomes,
            markups,
            [.. industry.Sellers.Select(OfSeller)],
            [.. industry.Products.Select(OfProduct)],
            [.. WarningsAbout(objection, markups)]
        );

        SellerFigures OfSeller(Seller seller, int f) =>
            new(
                seller.Name,
                Products: ownership.Owners.Count(owner => owner == f),
                Share: trade.OfSeller(trade.Shares, f),
                Profit: trade.OfSeller(trade.Profits, f)
            );

        ProductFigures OfProduct(Product product, int j) =>
            new(
                product.Name,
                industry.SellerOf(j).Name,
                trade.Shares[j],
                substitution.Elasticities[j][j],
                substitution.ToSameSeller[j],
                substitution.ToInside[j],
                uniformIsSolved ? uniform.Prices[j] : null,
                substitution.Elasticities[j]
            );
    }

    public static NegotiatedMarkups MarkupsOf(Stage stage, Population population) =>
        NegotiatedMarkups.Simulate(population, SeededRandom.Derive(stage.Seed, Streams.NegotiatedMarkups));

    public IEnumerable<Table> Tables() => SolutionTables.Of(this);

    public IEnumerable<Chart> Charts() => SolutionCharts.Of(Markups);

    public IEnumerable<string> Summary()
    {
        var margin = Markups.Margin;
        if (double.IsFinite(margin.Mean))
        {
            yield return Invariant($"The mean price-cost margin is {100 * margin.Mean:0.0}%; four purchases in five ")
                + Invariant($"lie between {100 * margin.P10:0.0}% and {100 * margin.P90:0.0}%.");
        }

        var elasticity = Products.Select(row => row.OwnElasticity).Mean();
        var toSeller = Products.Select(row => row.DiversionToSeller).Mean();
        var toInside = Products.Select(row => row.DiversionToInside).Mean();
        if (double.IsFinite(elasticity + toSeller + toInside))
        {
            yield return Invariant($"The average product's cost elasticity is {elasticity:0.00}. ")
                + Invariant($"Of the projects that it loses, {100 * toSeller:0}% stay with its seller ")
                + Invariant($"and {100 * toInside:0}% with some inside good.");
        }

        if (Converged)
        {
            yield return Invariant($"Uniform prices are solved, with residual {Residual:0.0e0}.");
        }
    }

    private static IEnumerable<string> WarningsAbout(string? objection, NegotiatedMarkups markups)
    {
        if (objection is not null)
        {
            yield return $"Only negotiated prices are reported: {objection}";
        }

        if (markups.Purchases < FewestPurchases)
        {
            yield return Invariant($"Only {markups.Purchases} simulated projects bought anything, ")
                + "so the distribution of markups is rough. Check the mean utilities against the costs.";
        }

        if (markups.Purchases > 0 && double.IsNaN(markups.Margin.Mean))
        {
            yield return "Some simulated prices are not positive, so margins have no distribution. "
                + "Check the level of costs against their spread.";
        }
    }
}
