using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// One project's logit indices, and the way back from slopes in them to slopes in the parameters. Products with the
/// same random traits form a class and move together, so a draw costs one exponential a class and not one a product.
/// </summary>
internal sealed class ProjectIndex
{
    private readonly Industry industry;
    private readonly NegotiatedParameters map;
    private readonly double[][] classTraits;
    private readonly double[] distances;
    private readonly double[] surpluses;

    // The slope of whatever is being differentiated in t × σ_k, for each trait's spread σ_k.
    private readonly double[] traitSlopes;

    public ProjectIndex(Industry industry, NegotiatedParameters map, Primitives primitives)
    {
        this.industry = industry;
        this.map = map;
        Primitives = primitives;
        (ClassOf, classTraits) = Classify(industry.Products);
        TasteFactors = new double[classTraits.Length];
        traitSlopes = new double[industry.Traits.Count];

        var products = industry.Products.Count;
        distances = new double[products];
        surpluses = new double[products];
        Costs = new double[products];
        Appeals = new double[products];
        Slopes = new double[products];
    }

    public Primitives Primitives { get; }

    /// <summary>t = σ_ε/σ_J, which turns money into logit units within the nest.</summary>
    public double Scale => Primitives.Bargain.NestScale;

    public int Project { get; private set; }

    public int ClassCount => classTraits.Length;

    /// <summary>Each product's class.</summary>
    public int[] ClassOf { get; }

    /// <summary>Each product's unit cost, before its shock.</summary>
    public double[] Costs { get; }

    /// <summary>exp(tω − <see cref="Shift"/>) for each product's mean surplus ω.</summary>
    public double[] Appeals { get; }

    /// <summary>The largest tω, which is taken out of the appeals so that they cannot overflow.</summary>
    public double Shift { get; private set; }

    /// <summary>What the tastes of the last <see cref="SetTastes"/> multiply each class's appeals by.</summary>
    public double[] TasteFactors { get; }

    /// <summary>The slope of whatever is being differentiated in each product's index tω.</summary>
    public double[] Slopes { get; }

    /// <summary>Moves to a project, and computes its costs and appeals.</summary>
    public void MoveTo(int project)
    {
        Project = project;
        Primitives.Means(industry, project, distances, Costs, surpluses);
        Shift = Scale * TensorPrimitives.Max<double>(surpluses);
        Kernels.Affine(surpluses, Scale, -Shift, Appeals);
        Kernels.Exp(Appeals, Appeals);

        // A product outside the choice set has no appeal and so no slope, which an infinite surplus would turn to NaN.
        industry.FillExcluded(project, Appeals, 0);
        industry.FillExcluded(project, surpluses, 0);
    }

    /// <summary>Sets <see cref="TasteFactors"/> from one draw of a standard normal for each trait.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetTastes(ReadOnlySpan<float> tastes)
    {
        var sds = Primitives.TraitSds;
        for (var g = 0; g < TasteFactors.Length; g++)
        {
            var taste = 0.0;
            for (var k = 0; k < sds.Length; k++)
            {
                taste += sds[k] * tastes[k] * classTraits[g][k];
            }

            TasteFactors[g] = taste == 0 ? 1 : Math.Exp(Scale * taste);
        }
    }

    /// <summary>Adds a slope in the logarithm of one class's taste factor under this draw.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTasteSlope(int productClass, double slope, ReadOnlySpan<float> tastes)
    {
        for (var k = 0; k < traitSlopes.Length; k++)
        {
            traitSlopes[k] += slope * tastes[k] * classTraits[productClass][k];
        }
    }

    /// <summary>Adds the slopes gathered so far to the gradient by the chain rule, and clears them.</summary>
    /// <param name="weight">What to multiply them by.</param>
    /// <param name="byScale">A further slope in t.</param>
    /// <param name="gradient">One entry for each parameter.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveSlopesToGradient(double weight, double byScale, Span<double> gradient)
    {
        // Every index is t times a sum of money, and t = σ_ε/σ_J.
        var throughSurpluses = TensorPrimitives.Dot<double>(Slopes, surpluses);
        var throughTastes = TensorPrimitives.Dot<double>(traitSlopes, Primitives.TraitSds);
        var totalByScale = weight * (byScale + throughSurpluses + throughTastes);
        var nesting = Primitives.Bargain.Nesting;
        gradient[NegotiatedParameters.InverseScale] += totalByScale / nesting;
        gradient[NegotiatedParameters.Nesting] -= totalByScale * Scale / nesting;

        // The other parameters move that money: costs and transport lower it, and the rest raise it.
        var perMoney = weight * Scale;
        AddTo(gradient[map.TraitSds..map.Tastes], traitSlopes, perMoney);
        AddTo(gradient[map.Deltas..], Slopes, perMoney);
        AddTermSlopes(industry.Tastes, perMoney, gradient[map.Tastes..]);
        AddTermSlopes(industry.Costs, -perMoney, gradient[map.Costs..]);
        AddTermSlopes(industry.Transport, -perMoney, gradient[map.Transport..]);

        Array.Clear(Slopes);
        Array.Clear(traitSlopes);

        static void AddTo(Span<double> sums, ReadOnlySpan<double> slopes, double factor) =>
            TensorPrimitives.MultiplyAdd(slopes, factor, sums, sums);
    }

    /// <summary>Adds a slope in one product's cost, beyond the cost's part in its surplus.</summary>
    public void AddCostSlope(int product, double slope, Span<double> gradient)
    {
        for (var k = 0; k < industry.Costs.Count; k++)
        {
            gradient[map.Costs + k] += slope * industry.Value(industry.Costs[k], Project, product, distances[product]);
        }
    }

    /// <summary>Each product's class, and each class's traits.</summary>
    private static (int[] ClassOf, double[][] ClassTraits) Classify(IReadOnlyList<Product> products)
    {
        var classOf = new int[products.Count];
        var classTraits = new List<double[]>();
        foreach (var (j, product) in products.Index())
        {
            classOf[j] = classTraits.FindIndex(traits => traits.SequenceEqual(product.Traits));
            if (classOf[j] < 0)
            {
                classOf[j] = classTraits.Count;
                classTraits.Add(product.Traits);
            }
        }

        return (classOf, [.. classTraits]);
    }

    /// <summary>Adds factor × Σ slope × term, over products, to the entry of each term's coefficient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTermSlopes(IReadOnlyList<Term> terms, double factor, Span<double> gradient)
    {
        for (var k = 0; k < terms.Count; k++)
        {
            var term = terms[k];
            if (term.DependsOnDistance)
            {
                for (var j = 0; j < Slopes.Length; j++)
                {
                    gradient[k] += factor * Slopes[j] * industry.Value(term, Project, j, distances[j]);
                }
            }
            else if (term.ByProject[Project] != 0)
            {
                gradient[k] += factor * term.ByProject[Project] * TensorPrimitives.Dot<double>(Slopes, term.ByProduct);
            }
        }
    }
}
