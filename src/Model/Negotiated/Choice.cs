using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>A project's nested logit choice.</summary>
/// <param name="LogTotal">ln Σ exp(σ_ε u/σ_J) over all products.</param>
/// <param name="Inside">The probability that it buys one of them.</param>
/// <param name="Best">The expected best utility, above that of the outside good alone.</param>
internal readonly record struct Choice(double LogTotal, double Inside, double Best)
{
    /// <summary>Replaces each product's mean utility by its share of inside purchases.</summary>
    public static Choice Among(Bargain bargain, Span<double> utilities)
    {
        var scale = bargain.InverseScale / bargain.Nesting;
        var largest = Population.Exponentiate(utilities, scale);
        var sum = TensorPrimitives.Sum<double>(utilities);
        TensorPrimitives.Multiply(utilities, 1 / sum, utilities);
        return Of(bargain, (scale * largest) + Math.Log(sum));
    }

    public static Choice Of(Bargain bargain, double logTotal)
    {
        var logOdds = bargain.Nesting * logTotal;
        var small = Math.Exp(-Math.Abs(logOdds));
        return new Choice(
            logTotal,
            (logOdds > 0 ? 1 : small) / (1 + small),
            (Math.Max(logOdds, 0) + Math.Log(1 + small)) / bargain.InverseScale
        );
    }
}
