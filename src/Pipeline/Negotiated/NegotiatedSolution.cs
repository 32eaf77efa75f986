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

/// <param name="CrossElasticities">Of each product's share, in order, with respect to this one's cost; its own is among them.</param>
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

/// <summary>equilibrium.json for negotiated prices. They have a closed form, so only the uniform prices beside them have a residual.</summary>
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
    public static NegotiatedSolution Compute(Stage stage, Population population)
    {
        stage.Progress("negotiated prices");
        var (industry, ownership) = (population.Industry, Ownership.Of(population.Industry));
        var sample = NegotiatedScenarios.Sample(population, Precision.Final, stage.Seed);
        var (trade, substitution) = (Trade.Negotiated(sample, ownership), Substitution.Of(sample));
        var markups = NegotiatedMarkups.Simulate(
            population,
            SeededRandom.Derive(stage.Seed, Streams.NegotiatedMarkups)
        );
        stage.Progress("uniform prices");
        var uniform = UniformPrices.Solve(sample, ownership, cancellation: stage.Cancellation);
        var objection = NegotiatedOutcomes.Objection(uniform, sample, ownership);
        string?[] warnings =
        [
            objection is null ? null : $"Only negotiated prices are reported: {objection}",
            markups.Purchases < 1000
                ? Invariant(
                    $"Only {markups.Purchases} simulated projects bought anything, so the distribution of markups is rough. Check the mean utilities against the costs."
                )
                : null,
            markups.Purchases > 0 && double.IsNaN(markups.Margin.Mean)
                ? "Some simulated prices are not positive, so margins have no distribution. Check the level of costs against their spread."
                : null,
        ];
        return new NegotiatedSolution(
            objection is null,
            uniform.Residual,
            uniform.Iterations,
            NegotiatedOutcomes.Of(industry, trade),
            objection is null
                ? NegotiatedOutcomes.Of(industry, Trade.AtPrices(sample, ownership, uniform.Prices))
                : null,
            markups,
            [
                .. industry.Sellers.Select(
                    (seller, f) =>
                        new SellerFigures(
                            seller.Name,
                            ownership.Owners.Count(owner => owner == f),
                            trade.OfSeller(trade.Shares, f),
                            trade.OfSeller(trade.Profits, f)
                        )
                ),
            ],
            [.. industry.Products.Select(Figures)],
            [.. warnings.OfType<string>()]
        );

        ProductFigures Figures(Product product, int j) =>
            new(
                product.Name,
                industry.Sellers[product.Seller].Name,
                trade.Shares[j],
                substitution.Elasticities[j][j],
                substitution.ToSameSeller[j],
                substitution.ToInside[j],
                objection is null ? uniform.Prices[j] : null,
                substitution.Elasticities[j]
            );
    }

    public IEnumerable<Table> Tables()
    {
        yield return new Table(
            "equilibrium-outcomes.csv",
            "Outcomes: prices for a unit, surplus and profit for the average project",
            ["outcome", "negotiated", "uniform prices"],
            NegotiatedOutcomes.Totals.Select(outcome =>
                new Cell[] { outcome.Label, Outcomes[outcome.Key], UniformOutcomes?[outcome.Key] }
            )
        );
        yield return new Table(
            "equilibrium-markups.csv",
            Invariant($"Markups over {Markups.Purchases:N0} simulated purchases"),
            ["measure", "mean", "sd", "10%", "25%", "median", "75%", "90%"],
            [Row("markup", Markups.Markup), Row("price-cost margin", Markups.Margin)]
        );
        yield return new Table(
            "equilibrium-sellers.csv",
            "Sellers",
            ["seller", "products", "share", "profit"],
            Sellers.Select(seller => new Cell[] { seller.Seller, seller.Products, seller.Share, seller.Profit })
        );
        yield return new Table(
            "equilibrium-products.csv",
            "Products",
            [
                "product",
                "seller",
                "share",
                "own cost elasticity",
                "diversion to seller",
                "diversion to inside goods",
                "uniform price",
            ],
            Products.Select(row =>
                new Cell[]
                {
                    row.Product,
                    row.Seller,
                    row.Share,
                    row.OwnElasticity,
                    row.DiversionToSeller,
                    row.DiversionToInside,
                    row.UniformPrice,
                }
            )
        )
        {
            IsShown = Products.Count <= 20,
        };
        yield return new Table(
            "equilibrium-elasticities.csv",
            "Cost elasticities",
            ["cost of", "share of", "elasticity"],
            Products.SelectMany(row =>
                Products.Select((other, k) => new Cell[] { row.Product, other.Product, row.CrossElasticities[k] })
            )
        )
        {
            IsShown = false,
            InReport = ReportPlace.FileOnly,
        };

        Cell[] Row(string name, PurchaseSpread spread) =>
            [
                name,
                .. (
                    (double[])[spread.Mean, spread.Sd, spread.P10, spread.P25, spread.Median, spread.P75, spread.P90]
                ).Select(value => Cell.Number(value, spread.Sd / Math.Sqrt(Markups.Purchases))),
            ];
    }

    public IEnumerable<string> Summary()
    {
        if (double.IsFinite(Markups.Margin.Mean))
        {
            yield return Invariant(
                $"The mean price-cost margin is {100 * Markups.Margin.Mean:0.0}%; four purchases in five lie between {100 * Markups.Margin.P10:0.0}% and {100 * Markups.Margin.P90:0.0}%."
            );
        }

        var (elasticity, kept, inside) = (
            Products.Select(row => row.OwnElasticity).Mean(),
            Products.Select(row => row.DiversionToSeller).Mean(),
            Products.Select(row => row.DiversionToInside).Mean()
        );
        if (double.IsFinite(elasticity + kept + inside))
        {
            yield return Invariant(
                $"The average product's cost elasticity is {elasticity:0.00}. Of the projects that it loses, {100 * kept:0}% stay with its seller and {100 * inside:0}% with some inside good."
            );
        }

        if (Converged)
        {
            yield return Invariant($"Uniform prices are solved, with residual {Residual:0.0e0}.");
        }
    }

    public IEnumerable<Chart> Charts()
    {
        var (bars, tenths) = (Markups.Histogram, Markups.ByDistance);
        if (bars.Count > 0)
        {
            yield return new Chart(
                "equilibrium-markups",
                "Negotiated markups",
                "Markup on a unit",
                "Share of purchases",
                [
                    new Series(
                        "Purchases",
                        SeriesKind.Bars,
                        [.. bars.Select(bar => bar.Markup)],
                        [.. bars.Select(bar => bar.Share)]
                    ),
                ]
            )
            {
                Marks = [new Mark("mean", Markups.Markup.Mean)],
                Caption = "The highest 0.5% of markups are not drawn.",
            };
        }

        if (tenths.Count > 1 && tenths[^1].Distance > tenths[0].Distance && double.IsFinite(Markups.Margin.Mean))
        {
            double[] Percent(Func<PurchaseSpread, double> of) => [.. tenths.Select(tenth => 100 * of(tenth.Margin))];
            var line = new Series(
                "Mean",
                SeriesKind.Line,
                [.. tenths.Select(tenth => tenth.Distance)],
                Percent(margin => margin.Mean)
            )
            {
                Lower = Percent(margin => margin.P25),
                Upper = Percent(margin => margin.P75),
            };
            yield return new Chart(
                "equilibrium-distance",
                "Margin and distance",
                "Distance from the plant",
                "Price-cost margin (%)",
                [line]
            )
            {
                Caption = "Each point is a tenth of purchases. The band holds the middle half of their margins.",
            };
        }
    }
}
