using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// One project's logit indices, and the way back from slopes in them to slopes in the parameters. Products with the same
/// random traits form a class and move together, so a draw costs one exponential a class and not one a product.
/// </summary>
internal sealed class ProjectIndex
{
    private readonly Industry industry;
    private readonly NegotiatedParameters map;
    private readonly double[][] classTraits;
    private readonly double[] distances;
    private readonly double[] surpluses;
    private readonly double[] traitSlopes;

    public ProjectIndex(Industry industry, NegotiatedParameters map, Primitives primitives)
    {
        (this.industry, this.map, Primitives) = (industry, map, primitives);
        var (products, classes) = (industry.Products.Count, new List<double[]>());
        ClassOf =
        [
            .. industry.Products.Select(product =>
            {
                var found = classes.FindIndex(traits => traits.SequenceEqual(product.Traits));
                classes.AddRange(found < 0 ? [product.Traits] : []);
                return found < 0 ? classes.Count - 1 : found;
            }),
        ];
        (classTraits, Factors, traitSlopes) = (
            [.. classes],
            new double[classes.Count],
            new double[industry.Traits.Count]
        );
        (distances, surpluses, Costs, Appeals, Slopes) = (
            new double[products],
            new double[products],
            new double[products],
            new double[products],
            new double[products]
        );
    }

    public Primitives Primitives { get; }

    /// <summary>t = σ_ε/σ_J, which turns money into logit units within the nest.</summary>
    public double Scale => Primitives.Bargain.InverseScale / Primitives.Bargain.Nesting;

    public int Project { get; private set; }

    public int[] ClassOf { get; }

    public double[] Costs { get; }

    /// <summary>exp(tω − <see cref="Shift"/>) for each product's mean surplus ω.</summary>
    public double[] Appeals { get; }

    public double Shift { get; private set; }

    /// <summary>What the last draw multiplies each class's appeals by.</summary>
    public double[] Factors { get; }

    /// <summary>The slope of whatever is being differentiated in each product's index tω.</summary>
    public double[] Slopes { get; }

    /// <summary>Moves to a project, with all slopes zero.</summary>
    public void MoveTo(int project)
    {
        Project = project;
        Primitives.Means(industry, project, distances, Costs, surpluses);
        Shift = Scale * TensorPrimitives.Max<double>(surpluses);
        Kernels.Affine(surpluses, Scale, -Shift, Appeals);
        Kernels.Exp(Appeals, Appeals);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(ReadOnlySpan<float> tastes)
    {
        var sds = Primitives.TraitSds;
        for (var g = 0; g < Factors.Length; g++)
        {
            var taste = 0.0;
            for (var k = 0; k < sds.Length; k++)
            {
                taste += sds[k] * tastes[k] * classTraits[g][k];
            }

            Factors[g] = taste == 0 ? 1 : Math.Exp(Scale * taste);
        }
    }

    /// <summary>Adds a slope in the logarithm of one class's factor under this draw.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddFactorSlope(int productClass, double slope, ReadOnlySpan<float> tastes)
    {
        for (var k = 0; k < traitSlopes.Length; k++)
        {
            traitSlopes[k] += slope * tastes[k] * classTraits[productClass][k];
        }
    }

    /// <summary>Adds <paramref name="weight"/> times the slopes gathered so far to the parameters' gradient, and clears them.</summary>
    /// <param name="weight">What to multiply them by.</param>
    /// <param name="byScale">A further slope in t.</param>
    /// <param name="gradient">One entry for each parameter.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Carry(double weight, double byScale, Span<double> gradient)
    {
        var (t, nesting) = (weight * Scale, Primitives.Bargain.Nesting);
        byScale =
            weight
            * (
                byScale
                + TensorPrimitives.Dot<double>(Slopes, surpluses)
                + TensorPrimitives.Dot<double>(traitSlopes, Primitives.TraitSds)
            );
        gradient[NegotiatedParameters.InverseScale] += byScale / nesting;
        gradient[NegotiatedParameters.Nesting] -= byScale * Scale / nesting;
        AddTo(gradient[map.TraitSds..map.Tastes], traitSlopes, t);
        AddTo(gradient[map.Deltas..], Slopes, t);
        Carry(industry.Tastes, t, gradient[map.Tastes..]);
        Carry(industry.Costs, -t, gradient[map.Costs..]);
        Carry(industry.Transport, -t, gradient[map.Transport..]);
        Array.Clear(Slopes);
        Array.Clear(traitSlopes);

        static void AddTo(Span<double> sums, ReadOnlySpan<double> slopes, double factor) =>
            TensorPrimitives.MultiplyAdd(slopes, factor, sums, sums);
    }

    /// <summary>Adds a slope in one product's cost, beyond the cost's part in its surplus.</summary>
    public void CarryCost(int product, double slope, Span<double> gradient)
    {
        for (var k = 0; k < industry.Costs.Count; k++)
        {
            gradient[map.Costs + k] += slope * industry.Value(industry.Costs[k], Project, product, distances[product]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Carry(IReadOnlyList<Term> terms, double factor, Span<double> gradient)
    {
        for (var k = 0; k < terms.Count; k++)
        {
            var term = terms[k];
            if (term is { DistancePower: 0, OnlyNear: false })
            {
                gradient[k] +=
                    term.ByProject[Project] == 0
                        ? 0
                        : factor * term.ByProject[Project] * TensorPrimitives.Dot<double>(Slopes, term.ByProduct);
                continue;
            }

            for (var j = 0; j < Slopes.Length; j++)
            {
                gradient[k] += factor * Slopes[j] * industry.Value(term, Project, j, distances[j]);
            }
        }
    }
}
