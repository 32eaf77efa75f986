using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Tests.Optimizers;

/// <summary>A plain function, which fails by returning a value that is not finite.</summary>
/// <param name="function">The function to minimize.</param>
/// <param name="box">Its bounds.</param>
/// <param name="gradient">Its gradient. Central differences stand in if there is none.</param>
/// <param name="threads">How many differences to take at once.</param>
internal sealed class ScalarObjective(
    Func<double[], double> function,
    Box box,
    Func<double[], double[]>? gradient = null,
    int threads = 1
) : Objective(box)
{
    public override Trial? Evaluate(double[] x, Trial? near) =>
        function(x) is var value && double.IsFinite(value) ? new Trial(x, value, [value]) : null;

    public override double[]? Gradient(Trial at)
    {
        var slopes = gradient?.Invoke(at.X)
            ?? FiniteDifferences.Central(this, at, threads, step: 1e-5)?.Transposed().Column(0);
        return slopes is not null && slopes.All(double.IsFinite) ? slopes : null;
    }
}
