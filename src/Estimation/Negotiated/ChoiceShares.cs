using System.Runtime.CompilerServices;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>The probability that a project buys each product, over random tastes and the cost shock, and its derivatives.</summary>
/// <param name="index">Says which project.</param>
/// <param name="draws">Of the tastes and, last, the cost shock.</param>
internal sealed class ChoiceShares(ProjectIndex index, ProjectDraws draws)
{
    private readonly int classes = index.Factors.Length;
    private readonly double[] masses = new double[index.Factors.Length];
    private readonly double[] sums = new double[index.Factors.Length];
    private readonly double[] perAppeal = new double[draws.Count * index.Factors.Length];
    private readonly (double Inside, double LogTotal)[] results = new (double, double)[draws.Count];

    public double[] Shares { get; } = new double[index.Appeals.Length];

    /// <summary>The probability of buying any.</summary>
    public double Inside { get; private set; }

    /// <summary>Computes the shares for the index's project.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update()
    {
        var (bargain, costSd) = (index.Primitives.Bargain, index.Primitives.CostSd);
        ByClass(null, masses);
        Array.Clear(sums);
        Inside = 0;
        for (var r = 0; r < draws.Count; r++)
        {
            var shocks = draws.Normals(index.Project, r);
            index.Draw(shocks);
            var total = 0.0;
            for (var g = 0; g < classes; g++)
            {
                total += masses[g] * index.Factors[g];
            }

            var logTotal = Math.Log(total) + index.Shift;
            var inside =
                1 / (1 + Math.Exp((bargain.InverseScale * costSd * shocks[^1]) - (bargain.Nesting * logTotal)));
            results[r] = (inside, logTotal);
            Inside += inside / draws.Count;
            for (var g = 0; g < classes; g++)
            {
                sums[g] += inside * (perAppeal[(r * classes) + g] = index.Factors[g] / total) / draws.Count;
            }
        }

        for (var j = 0; j < Shares.Length; j++)
        {
            Shares[j] = index.Appeals[j] * sums[index.ClassOf[j]];
        }
    }

    /// <summary>Adds <paramref name="weight"/> times the gradient of Σ w × share to <paramref name="gradient"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(double[] w, double weight, Span<double> gradient)
    {
        var (bargain, costSd, each) = (index.Primitives.Bargain, index.Primitives.CostSd, 1.0 / draws.Count);
        Span<double> weighted = stackalloc double[classes];
        ByClass(w, weighted);
        Array.Clear(sums);
        for (var r = 0; r < draws.Count; r++)
        {
            var shocks = draws.Normals(index.Project, r);
            var factors = perAppeal.AsSpan(r * classes, classes);
            var ((inside, logTotal), value) = (results[r], 0.0);
            for (var g = 0; g < classes; g++)
            {
                value += each * inside * weighted[g] * factors[g];
            }

            // The log odds of buying are σ_J ln Z − σ_ε σ_ν ν.
            var byOdds = value * (1 - inside);
            var byTotal = (bargain.Nesting * byOdds) - value;
            gradient[NegotiatedParameters.Nesting] += weight * byOdds * logTotal;
            gradient[NegotiatedParameters.InverseScale] -= weight * byOdds * costSd * shocks[^1];
            gradient[NegotiatedParameters.CostSd] -= weight * byOdds * bargain.InverseScale * shocks[^1];
            for (var g = 0; g < classes; g++)
            {
                sums[g] += byTotal * factors[g];
                index.AddFactorSlope(g, factors[g] * ((each * inside * weighted[g]) + (byTotal * masses[g])), shocks);
            }
        }

        for (var j = 0; j < w.Length; j++)
        {
            index.Slopes[j] = (w[j] * Shares[j]) + (index.Appeals[j] * sums[index.ClassOf[j]]);
        }

        index.Carry(weight, 0, gradient);
    }

    /// <summary>Adds <paramref name="weight"/> times the slope of each share given a purchase (a row) in each mean utility (a column).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddConditionalJacobian(double weight, Span<double> jacobian)
    {
        var (n, nesting, classOf, appeals) = (
            Shares.Length,
            index.Primitives.Bargain.Nesting,
            index.ClassOf,
            index.Appeals
        );
        var cross = new double[classes * classes];
        Array.Clear(sums);
        for (var r = 0; r < draws.Count; r++)
        {
            var (inside, at) = (results[r].Inside, r * classes);
            for (var g = 0; g < classes; g++)
            {
                sums[g] += nesting * inside * (1 - inside) * perAppeal[at + g] / draws.Count;
                for (var h = 0; h < classes; h++)
                {
                    cross[(g * classes) + h] +=
                        inside * ((nesting * (1 - inside)) - 1) * perAppeal[at + g] * perAppeal[at + h] / draws.Count;
                }
            }
        }

        var factor = weight * index.Scale / Inside;
        for (var j = 0; j < n; j++)
        {
            var row = jacobian.Slice(j * n, n);
            var (own, conditional, at) = (factor * appeals[j], factor * Shares[j] / Inside, classOf[j] * classes);
            for (var k = 0; k < row.Length; k++)
            {
                row[k] += appeals[k] * ((own * cross[at + classOf[k]]) - (conditional * sums[classOf[k]]));
            }

            row[j] += factor * Shares[j];
        }
    }

    private void ByClass(double[]? weights, Span<double> totals)
    {
        totals.Clear();
        for (var j = 0; j < Shares.Length; j++)
        {
            totals[index.ClassOf[j]] += index.Appeals[j] * (weights?[j] ?? 1);
        }
    }
}
