namespace Counteroffer.Estimation.Inference;

/// <summary>What follows from sampling weights alone.</summary>
internal static class SamplingDesign
{
    /// <summary>The weights on a scale with mean one.</summary>
    public static double[]? Normalised(double[]? weights)
    {
        var mean = weights?.Average();
        return weights is null ? null : Array.ConvertAll(weights, weight => weight / mean!.Value);
    }

    /// <summary>Kish's design effect: how many times the weights multiply the variance of an unrelated mean.</summary>
    public static double Effect(double[]? weights) => Normalised(weights)?.Average(weight => weight * weight) ?? 1;
}
