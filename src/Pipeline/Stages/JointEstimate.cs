using Counteroffer.Estimation.Moments;

namespace Counteroffer.Pipeline.Stages;

/// <summary>One estimate for several segments.</summary>
/// <param name="Study">The study of all of them.</param>
/// <param name="Segments">Each one's name, its study, and the values of that study's parameters.</param>
internal sealed record JointEstimate(
    Study Study,
    MomentEstimate Estimate,
    IReadOnlyList<(string Name, Study Study, double[] Values)> Segments
);
