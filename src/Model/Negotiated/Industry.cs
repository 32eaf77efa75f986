using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Negotiated;

/// <param name="Seller">Its index in <see cref="Industry.Sellers"/>.</param>
/// <param name="X">With <paramref name="Y"/>, where it is made.</param>
/// <param name="Traits">Its value of each trait for which tastes are random.</param>
internal sealed record Product(string Name, int Seller, double X, double Y, double[] Traits);

/// <param name="Size">What bargaining skill grows with, such as the log of its number of transactions.</param>
internal sealed record Seller(string Name, double Size);

/// <summary>One purchase to be made.</summary>
/// <param name="Market">The index of the market in which buyers of the outside good are counted.</param>
internal sealed record Project(int Market, double Quantity, double X, double Y, double BuyerSize)
{
    /// <summary>A number that the projects of one buyer share.</summary>
    public int Buyer { get; init; }

    /// <summary>The sellers that are not in its buyer's choice set. At least one seller is.</summary>
    public int[] ExcludedSellers { get; init; } = [];
}

/// <summary>
/// A regressor: something of the project's, times something of the product's, times a function of the distance between
/// them.
/// </summary>
/// <param name="DistancePower">0, 1 or 2.</param>
/// <param name="OnlyNear">Whether it is zero beyond <see cref="Industry.NearRadius"/>.</param>
internal sealed record Term(
    string Name,
    double[] ByProject,
    double[] ByProduct,
    int DistancePower = 0,
    bool OnlyNear = false
)
{
    public bool DependsOnDistance => DistancePower != 0 || OnlyNear;
}

/// <summary>Who could sell what to whom: everything observed before any choice is made.</summary>
internal sealed record Industry
{
    public required IReadOnlyList<Product> Products { get; init; }

    public required IReadOnlyList<Seller> Sellers { get; init; }

    public required IReadOnlyList<Project> Projects { get; init; }

    /// <summary>The names of <see cref="Product.Traits"/>.</summary>
    public required IReadOnlyList<string> Traits { get; init; }

    /// <summary>What adds to a product's value in a project, besides its mean utility.</summary>
    public required IReadOnlyList<Term> Tastes { get; init; }

    /// <summary>What makes up the transport cost, which the buyer pays.</summary>
    public required IReadOnlyList<Term> Transport { get; init; }

    /// <summary>What makes up the seller's unit cost, a constant included.</summary>
    public required IReadOnlyList<Term> Costs { get; init; }

    public double NearRadius { get; init; }

    public Seller SellerOf(int product) => Sellers[Products[product].Seller];

    /// <summary>Whether a product is in a project's choice set.</summary>
    public bool Considers(int project, int product) =>
        !Projects[project].ExcludedSellers.AsSpan().Contains(Products[product].Seller);

    /// <summary>Gives one value to the entry of each product that is not in a project's choice set.</summary>
    public void FillExcluded(int project, Span<double> byProduct, double value)
    {
        if (Projects[project].ExcludedSellers.Length == 0)
        {
            return;
        }

        for (var j = 0; j < byProduct.Length; j++)
        {
            if (!Considers(project, j))
            {
                byProduct[j] = value;
            }
        }
    }

    /// <summary>The straight line from a project to where one product is made.</summary>
    public double Distance(int project, int product) =>
        double.Hypot(Products[product].X - Projects[project].X, Products[product].Y - Projects[project].Y);

    /// <summary>The distance to every product. It may differ from <see cref="Distance"/> in the last digit.</summary>
    public void Distances(int project, Span<double> distances)
    {
        var site = Projects[project];
        for (var j = 0; j < distances.Length; j++)
        {
            var east = Products[j].X - site.X;
            var north = Products[j].Y - site.Y;
            distances[j] = Math.Sqrt((east * east) + (north * north));
        }
    }

    /// <summary>A term's value for a project and a product that are <paramref name="distance"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Value(Term term, int project, int product, double distance)
    {
        if (term.OnlyNear && distance > NearRadius)
        {
            return 0;
        }

        var byDistance = term.DistancePower switch
        {
            0 => 1,
            1 => distance,
            _ => distance * distance,
        };
        return term.ByProject[project] * term.ByProduct[product] * byDistance;
    }

    /// <summary>Adds <paramref name="sign"/> × Σ coefficient × term to each product's entry.</summary>
    public void Add(
        IReadOnlyList<Term> terms,
        ReadOnlySpan<double> coefficients,
        double sign,
        int project,
        ReadOnlySpan<double> distances,
        Span<double> sums
    )
    {
        for (var k = 0; k < terms.Count; k++)
        {
            var term = terms[k];
            var coefficient = sign * coefficients[k];
            if (term.DependsOnDistance)
            {
                for (var j = 0; j < sums.Length; j++)
                {
                    sums[j] += coefficient * Value(term, project, j, distances[j]);
                }
            }
            else if (term.ByProject[project] != 0)
            {
                TensorPrimitives.MultiplyAdd(term.ByProduct, coefficient * term.ByProject[project], sums, sums);
            }
        }
    }
}
