using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The tables of a <see cref="NegotiatedSolution"/>.</summary>
internal static class SolutionTables
{
    private const string MarkupsFile = "equilibrium-markups.csv";

    // A longer table of products would fill the console, and is left to its file.
    private const int MostProductsShown = 20;

    public static IEnumerable<Table> Of(NegotiatedSolution solution) =>
        [
            Outcomes(solution),
            Markups(solution.Markups),
            Sellers(solution.Sellers),
            Products(solution.Products),
            Elasticities(solution.Products),
        ];

    /// <summary>
    /// The segments' tables one under another, with a column that names them; or those of one without a name.
    /// </summary>
    public static IEnumerable<Table> Joined(IReadOnlyList<(string? Segment, NegotiatedSolution Solution)> parts)
    {
        if (parts is [(null, var only)])
        {
            return Of(only);
        }

        var tables = parts.SelectMany(part => Of(part.Solution).Select(table => (part.Segment, Table: table)));
        return tables
            .GroupBy(one => one.Table.FileName)
            .Select(alike =>
            {
                var first = alike.First().Table;
                var title = alike.Key == MarkupsFile ? "Markups over simulated purchases" : first.Title;
                var rows = alike.SelectMany(one => one.Table.Rows.Select(Cell[] (row) => [.. row, one.Segment]));
                return new Table(alike.Key, title, [.. first.Columns, "segment"], rows);
            });
    }

    private static Table Outcomes(NegotiatedSolution solution) =>
        new(
            "equilibrium-outcomes.csv",
            "Outcomes: prices for a unit, surplus and profit for the average project",
            ["outcome", "negotiated", "uniform prices"],
            NegotiatedOutcomes.Totals.Select(outcome =>
                new Cell[] { outcome.Label, solution.Outcomes[outcome.Key], solution.UniformOutcomes?[outcome.Key] }
            )
        );

    private static Table Markups(NegotiatedMarkups markups)
    {
        return new Table(
            MarkupsFile,
            Invariant($"Markups over {markups.Purchases:N0} simulated purchases"),
            ["measure", "mean", "sd", "10%", "25%", "median", "75%", "90%"],
            [Row("markup", markups.Markup), Row("price-cost margin", markups.Margin)]
        );

        Cell[] Row(string name, PurchaseSpread spread)
        {
            // The simulation error of the mean decides how many digits every figure is shown with.
            var error = spread.Sd / Math.Sqrt(markups.Purchases);
            double[] figures = [spread.Mean, spread.Sd, spread.P10, spread.P25, spread.Median, spread.P75, spread.P90];
            return [name, .. figures.Select(figure => Cell.Number(figure, error))];
        }
    }

    private static Table Sellers(IReadOnlyList<SellerFigures> sellers) =>
        new(
            "equilibrium-sellers.csv",
            "Sellers",
            ["seller", "products", "share", "profit"],
            sellers.Select(seller => new Cell[] { seller.Seller, seller.Products, seller.Share, seller.Profit })
        );

    private static Table Products(IReadOnlyList<ProductFigures> products)
    {
        string[] columns =
        [
            "product",
            "seller",
            "share",
            "own cost elasticity",
            "diversion to seller",
            "diversion to inside goods",
            "uniform price",
        ];
        return new Table("equilibrium-products.csv", "Products", columns, products.Select(Row))
        {
            IsShown = products.Count <= MostProductsShown,
        };

        static Cell[] Row(ProductFigures row) =>
            [
                row.Product,
                row.Seller,
                row.Share,
                row.OwnElasticity,
                row.DiversionToSeller,
                row.DiversionToInside,
                row.UniformPrice,
            ];
    }

    private static Table Elasticities(IReadOnlyList<ProductFigures> products)
    {
        var rows = products.SelectMany(costOf =>
            products.Select((shareOf, k) => new Cell[] { costOf.Product, shareOf.Product, costOf.CrossElasticities[k] })
        );
        return new Table(
            "equilibrium-elasticities.csv",
            "Cost elasticities",
            ["cost of", "share of", "elasticity"],
            rows
        )
        {
            IsShown = false,
            InReport = ReportPlace.FileOnly,
        };
    }
}
