using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>A project's nested logit choice: docs/negotiated-prices.md (4) and (5).</summary>
/// <param name="LogTotal">ln Z = ln Σ exp(σ_ε u/σ_J) over all products' utilities u.</param>
/// <param name="Inside">The probability that it buys one of them.</param>
/// <param name="Best">The expected best utility, above that of the outside good alone.</param>
internal readonly record struct Choice(double LogTotal, double Inside, double Best)
{
    /// <summary>Replaces each product's utility by its share of inside purchases.</summary>
    public static Choice Among(Bargain bargain, Span<double> utilities)
    {
        var scale = bargain.NestScale;
        var largest = Exponentiate(utilities, scale);
        var sum = TensorPrimitives.Sum<double>(utilities);
        TensorPrimitives.Multiply(utilities, 1 / sum, utilities);
        return Of(bargain, (scale * largest) + Math.Log(sum));
    }

    /// <summary>The choice at one price a product. <paramref name="shares"/> gets shares of inside purchases.</summary>
    public static Choice AtPrices(Bargain bargain, DrawnProject project, double[] prices, double[] shares)
    {
        TensorPrimitives.Subtract<double>(project.Values, prices, shares);
        return Among(bargain, shares);
    }

    public static Choice Of(Bargain bargain, double logTotal)
    {
        // Both formulas use the odds of the less likely of buying and not buying, which cannot overflow.
        var logOdds = bargain.Nesting * logTotal;
        var smallerOdds = Math.Exp(-Math.Abs(logOdds));
        var inside = (logOdds > 0 ? 1 : smallerOdds) / (1 + smallerOdds);
        var best = (Math.Max(logOdds, 0) + Math.Log(1 + smallerOdds)) / bargain.InverseScale;
        return new Choice(logTotal, inside, best);
    }

    /// <summary>Replaces each value by exp(scale × (value − largest)), and returns the largest.</summary>
    public static double Exponentiate(Span<double> values, double scale)
    {
        var largest = TensorPrimitives.Max<double>(values);
        TensorPrimitives.Subtract(values, largest, values);
        TensorPrimitives.Multiply(values, scale, values);
        TensorPrimitives.Exp(values, values);
        return largest;
    }
}
