using Counteroffer.Data;
using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>
/// One entry of a scenario's <c>firms</c>: a new seller, with copies of a seller's products or of one product.
/// </summary>
internal sealed class SellerEntry(SettingsBlock block, ISet<string> takenNames)
{
    private readonly string like = block.Text("like");
    private readonly double deltaShift = block.Number("deltaShift", 0);
    private readonly double costShift = block.Block("cost").Number("shift", 0);
    private readonly double? x = block.OptionalNumber("x");
    private readonly double? y = block.OptionalNumber("y");
    private readonly double? size = block.OptionalNumber("size");

    public string Name { get; } = block.UniqueName(takenNames);

    /// <summary>Refuses names that do not suit the industry which has all sellers and products.</summary>
    public void Check(Industry whole)
    {
        if (whole.Sellers.Any(seller => seller.Name == Name))
        {
            throw block.Error(
                "name",
                $"is {Quoted.Text(Name)}, which is a seller already. Give a new seller a new name."
            );
        }

        if (Originals(whole).Length == 0)
        {
            var known = whole.Sellers.Select(seller => seller.Name).Concat(whole.Products.Select(one => one.Name));
            throw block.Error(
                "like",
                $"is {Quoted.Text(like)}, which is no seller or product. "
                    + $"The nearest one is {Quoted.Text(Spelling.Nearest(like, [.. known]))}."
            );
        }
    }

    /// <summary>The products that it copies. In a segment there may be none.</summary>
    public int[] Originals(Industry industry)
    {
        var isSeller = industry.Sellers.Any(seller => seller.Name == like);
        bool IsCopied(int j) => like == (isSeller ? industry.SellerOf(j).Name : industry.Products[j].Name);
        return [.. Enumerable.Range(0, industry.Products.Count).Where(IsCopied)];
    }

    /// <summary>The same projects, with the new seller and its products after the others.</summary>
    public Population Into(Population population)
    {
        var (industry, primitives, _) = population;
        var originals = Originals(industry);
        Product Copy(Product product) =>
            new($"{Name}: {product.Name}", industry.Sellers.Count, x ?? product.X, y ?? product.Y, product.Traits);
        Term[] Extended(IEnumerable<Term> terms) =>
            [
                .. terms.Select(term =>
                    term with
                    {
                        ByProduct = [.. term.ByProduct, .. originals.Select(j => term.ByProduct[j])],
                    }
                ),
            ];

        // The shift in cost is the coefficient of a dummy for the new products.
        double[] isNew = [.. industry.Products.Select(_ => 0.0), .. originals.Select(_ => 1.0)];
        var dummy = new Term(Name, [.. industry.Projects.Select(_ => 1.0)], isNew);
        var usualSize = originals.Select(j => industry.SellerOf(j).Size).FirstOrDefault();

        // A choice set is a taste, and is copied like the others.
        Project WithEntrant(Project project) =>
            originals.Any(j => project.ExcludedSellers.Contains(industry.Products[j].Seller))
                ? project with
                {
                    ExcludedSellers = [.. project.ExcludedSellers, industry.Sellers.Count],
                }
                : project;
        return population with
        {
            Industry = industry with
            {
                Projects = [.. industry.Projects.Select(WithEntrant)],
                Products = [.. industry.Products, .. originals.Select(j => Copy(industry.Products[j]))],
                Sellers = [.. industry.Sellers, new Seller(Name, size ?? usualSize)],
                Tastes = Extended(industry.Tastes),
                Transport = Extended(industry.Transport),
                Costs = [.. Extended(industry.Costs), dummy],
            },
            Primitives = primitives with
            {
                MeanUtilities =
                [
                    .. primitives.MeanUtilities,
                    .. originals.Select(j => primitives.MeanUtilities[j] + deltaShift),
                ],
                Costs = [.. primitives.Costs, costShift],
            },
        };
    }
}
