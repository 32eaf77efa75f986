using System.Runtime.CompilerServices;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The probability that a project buys each product, and its derivatives. This is docs/negotiated-prices.md (4),
/// averaged over draws of the random tastes and the cost shock.
/// </summary>
/// <param name="index">Says which project.</param>
/// <param name="draws">Of the tastes and, last, the cost shock.</param>
internal sealed class ChoiceShares(ProjectIndex index, ProjectDraws draws)
{
    private readonly int classes = index.ClassCount;

    // The sum of appeals in each class, before tastes.
    private readonly double[] classAppeals = new double[index.ClassCount];

    // For each draw and class: what a product's appeal is multiplied by to give its share of inside purchases.
    private readonly double[] sharesPerAppeal = new double[draws.Count * index.ClassCount];

    // For each draw: the probability of buying, and ln Z.
    private readonly (double Inside, double LogTotal)[] byDraw = new (double, double)[draws.Count];

    // Room for one sum over draws for each class. Each method names it for what it keeps there.
    private readonly double[] classScratch = new double[index.ClassCount];

    /// <summary>The probability of buying each product.</summary>
    public double[] Shares { get; } = new double[index.Appeals.Length];

    /// <summary>The probability of buying any.</summary>
    public double Inside { get; private set; }

    /// <summary>Computes the shares for the index's project. The other methods use what it leaves behind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update()
    {
        var bargain = index.Primitives.Bargain;
        var costSd = index.Primitives.CostSd;
        SumAppealsByClass(weights: null, classAppeals);
        var chancesPerAppeal = classScratch;
        Array.Clear(chancesPerAppeal);
        Inside = 0;
        for (var r = 0; r < draws.Count; r++)
        {
            var shocks = draws.Normals(index.Project, r);
            var costShock = shocks[^1];
            index.SetTastes(shocks);
            var total = 0.0;
            for (var g = 0; g < classes; g++)
            {
                total += classAppeals[g] * index.TasteFactors[g];
            }

            var logTotal = Math.Log(total) + index.Shift;
            var inside = 1 / (1 + Math.Exp((bargain.InverseScale * costSd * costShock) - (bargain.Nesting * logTotal)));
            byDraw[r] = (inside, logTotal);
            Inside += inside / draws.Count;
            for (var g = 0; g < classes; g++)
            {
                var sharePerAppeal = index.TasteFactors[g] / total;
                sharesPerAppeal[(r * classes) + g] = sharePerAppeal;
                chancesPerAppeal[g] += inside * sharePerAppeal / draws.Count;
            }
        }

        for (var j = 0; j < Shares.Length; j++)
        {
            Shares[j] = index.Appeals[j] * chancesPerAppeal[index.ClassOf[j]];
        }
    }

    /// <summary>
    /// Adds <paramref name="weight"/> times the gradient of Σ productWeight × share to <paramref name="gradient"/>.
    /// Here byX is the slope of one draw's part of that sum in X.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(double[] productWeights, double weight, Span<double> gradient)
    {
        var bargain = index.Primitives.Bargain;
        var costSd = index.Primitives.CostSd;
        var drawWeight = 1.0 / draws.Count;
        Span<double> weightedAppeals = stackalloc double[classes];
        SumAppealsByClass(productWeights, weightedAppeals);

        // For each class: the slope in a product's appeal that works through Z.
        var slopesThroughTotal = classScratch;
        Array.Clear(slopesThroughTotal);
        for (var r = 0; r < draws.Count; r++)
        {
            var shocks = draws.Normals(index.Project, r);
            var costShock = shocks[^1];
            var perAppeal = SharesPerAppeal(r);
            var (inside, logTotal) = byDraw[r];
            var value = 0.0;
            for (var g = 0; g < classes; g++)
            {
                value += drawWeight * inside * weightedAppeals[g] * perAppeal[g];
            }

            // The log odds of buying are σ_J ln Z − σ_ε σ_ν ν_c, and Z also divides each share.
            var byLogOdds = value * (1 - inside);
            var byLogTotal = (bargain.Nesting * byLogOdds) - value;
            gradient[NegotiatedParameters.Nesting] += weight * byLogOdds * logTotal;
            gradient[NegotiatedParameters.InverseScale] -= weight * byLogOdds * costSd * costShock;
            gradient[NegotiatedParameters.CostSd] -= weight * byLogOdds * bargain.InverseScale * costShock;
            for (var g = 0; g < classes; g++)
            {
                slopesThroughTotal[g] += byLogTotal * perAppeal[g];
                var direct = drawWeight * inside * weightedAppeals[g];
                var throughTotal = byLogTotal * classAppeals[g];
                index.AddTasteSlope(g, perAppeal[g] * (direct + throughTotal), shocks);
            }
        }

        for (var j = 0; j < productWeights.Length; j++)
        {
            var direct = productWeights[j] * Shares[j];
            var throughTotal = index.Appeals[j] * slopesThroughTotal[index.ClassOf[j]];
            index.Slopes[j] = direct + throughTotal;
        }

        index.MoveSlopesToGradient(weight, byScale: 0, gradient);
    }

    /// <summary>
    /// Adds <paramref name="weight"/> times the slope of each share given a purchase (a row) in each mean utility
    /// (a column). Such a share is Shares[j]/Inside, so the quotient rule applies.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddConditionalJacobian(double weight, Span<double> jacobian)
    {
        var products = Shares.Length;
        var nesting = index.Primitives.Bargain.Nesting;
        var classOf = index.ClassOf;
        var appeals = index.Appeals;

        // Slopes in the index tω of a product of some class, for each unit of the appeals involved: that of Inside,
        // and that of the share of a product of each class, so far as it works through Z.
        var insideSlopes = classScratch;
        var crossSlopes = new double[classes * classes];
        Array.Clear(insideSlopes);
        for (var r = 0; r < draws.Count; r++)
        {
            var inside = byDraw[r].Inside;
            var perAppeal = SharesPerAppeal(r);
            var throughTotal = inside * ((nesting * (1 - inside)) - 1);
            for (var g = 0; g < classes; g++)
            {
                insideSlopes[g] += nesting * inside * (1 - inside) * perAppeal[g] / draws.Count;
                for (var h = 0; h < classes; h++)
                {
                    crossSlopes[(g * classes) + h] += throughTotal * perAppeal[g] * perAppeal[h] / draws.Count;
                }
            }
        }

        var factor = weight * index.Scale / Inside;
        for (var j = 0; j < products; j++)
        {
            var row = jacobian.Slice(j * products, products);
            var crossSlopesOfClass = crossSlopes.AsSpan(classOf[j] * classes, classes);
            var ofNumerator = factor * appeals[j];
            var ofDenominator = factor * Shares[j] / Inside;
            for (var k = 0; k < row.Length; k++)
            {
                var h = classOf[k];
                row[k] += appeals[k] * ((ofNumerator * crossSlopesOfClass[h]) - (ofDenominator * insideSlopes[h]));
            }

            // A product's own mean utility also raises its appeal.
            row[j] += factor * Shares[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> SharesPerAppeal(int draw) => sharesPerAppeal.AsSpan(draw * classes, classes);

    private void SumAppealsByClass(double[]? weights, Span<double> totals)
    {
        totals.Clear();
        for (var j = 0; j < Shares.Length; j++)
        {
            totals[index.ClassOf[j]] += index.Appeals[j] * (weights?[j] ?? 1);
        }
    }
}
