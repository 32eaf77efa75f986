using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// A model's own values of some statistics, with what solves it faster nearby. Null where it cannot be solved.
/// </summary>
internal delegate (double[] Values, object? WarmStart)? ModelSummary(double[] parameters, object? near);

internal static class ModelErrors
{
    /// <summary>The data's statistics less the model's.</summary>
    public static MomentValues? Errors(
        this ModelSummary model,
        double[] data,
        ReadOnlySpan<double> parameters,
        MomentValues? near
    )
    {
        if (model(parameters.ToArray(), near?.WarmStart) is not { } solved)
        {
            return null;
        }

        return solved.Values.All(double.IsFinite)
            ? new MomentValues(data.Minus(solved.Values), solved.WarmStart)
            : null;
    }
}
