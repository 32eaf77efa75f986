using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>The sample moments at one parameter vector.</summary>
/// <param name="Errors">Data minus model, averaged over units: zero in expectation at the truth.</param>
/// <param name="WarmStart">Whatever lets the model solve faster at a nearby point. Never changed once returned.</param>
public sealed record MomentValues(double[] Errors, object? WarmStart = null);

/// <summary>Takes one unit's contribution to the moments. The span is valid only during the call.</summary>
public delegate void ContributionSink(int unit, ReadOnlySpan<double> contribution);

/// <summary>
/// A model and its data, as the estimator sees them. Every method must be safe to call from
/// several threads, and its result must depend on its arguments alone.
/// </summary>
public abstract class MomentProblem
{
    /// <summary>The parameters, in the order of every parameter vector, fixed ones included.</summary>
    public abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The moments' names, in the order of every moment vector.</summary>
    public abstract IReadOnlyList<string> MomentNames { get; }

    /// <summary>The number of independent units in the data, such as buyers.</summary>
    public abstract int Units { get; }

    /// <summary>The data's side of each moment, where the moments split into data and model.</summary>
    public virtual IReadOnlyList<double>? DataMoments => null;

    /// <summary>
    /// Each unit's cluster, where units are independent only across clusters. Any integers serve as labels.
    /// </summary>
    public virtual int[]? Clusters => null;

    /// <summary>
    /// Each unit's sampling weight, positive and on any scale; null if all count alike. <see cref="Evaluate"/> must
    /// then give weighted means, and <see cref="Contributions"/> stay unweighted.
    /// </summary>
    public virtual double[]? SamplingWeights => null;

    /// <summary>
    /// False if the units only stand for a covariance that was given, so that their number says nothing.
    /// </summary>
    internal virtual bool HasObservations => true;

    /// <summary>False if the moments' errors are merely assumed, so that no J test can rest on them.</summary>
    internal virtual bool IsTestable => true;

    /// <summary>
    /// False if a bootstrap replicate may take its covariance at the original first step's estimate, and not search
    /// for its own. That suits costly models whose covariance barely depends on the parameters.
    /// </summary>
    internal virtual bool RefitsFirstStep => true;

    /// <summary>True if the start of the ladder's parameter is a mere guess, so that any rung may be better.</summary>
    internal virtual bool StartIsBlind => false;

    /// <summary>
    /// True if <see cref="Probes"/> differentiate the model's solution. Their forward differences are then as good as
    /// central ones, and rough ones cost much less.
    /// </summary>
    internal virtual bool HasOwnSlopes => false;

    /// <summary>The mean moment errors, or null where the model cannot be solved.</summary>
    /// <param name="parameters">The point to evaluate.</param>
    /// <param name="near">An earlier result at a nearby point, to start the solver from.</param>
    public abstract MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near);

    /// <summary>The same on several threads, which must not change the result.</summary>
    internal virtual MomentValues? EvaluateOnThreads(double[] parameters, MomentValues? near, int threads) =>
        Evaluate(parameters, near);

    /// <summary>
    /// Evaluates, by index, points a finite difference away from <paramref name="centre"/>. Only the changes in the
    /// errors are used, so a nested solver may stop once they have five digits, and share work between the points.
    /// </summary>
    internal virtual Func<int, MomentValues?> Probes(double[][] points, MomentValues centre, ProbeEffort effort) =>
        i => Evaluate(points[i], centre);

    /// <summary>Hands over each unit's data minus model, in order, without any weights.</summary>
    /// <param name="parameters">A point at which <see cref="Evaluate"/> succeeded.</param>
    /// <param name="values">What it returned there.</param>
    /// <param name="sink">Called once for each unit.</param>
    public abstract void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink);

    /// <summary>
    /// The same problem with unit i counted <paramref name="counts"/>[i] times in <see cref="Evaluate"/>, on top of any
    /// sampling weight. Only the bootstrap needs it. By default every evaluation of the resample goes through
    /// <see cref="Contributions"/>. Override it if that is slow, or if the moments are not means over the units; the
    /// resample's <see cref="Redraw"/> must then keep the counts.
    /// </summary>
    public virtual MomentProblem Resample(int[] counts)
    {
        ArgumentNullException.ThrowIfNull(counts);
        return new Bootstrap.RecountedProblem(this, counts);
    }

    /// <summary>Units drawn from the model at an evaluated point, or null if the data's covariance must do.</summary>
    internal virtual SimulatedUnits? Simulated(MomentValues values) => null;

    /// <summary>Where else a minimum may lie, given an evaluated point; nowhere if the model has no idea.</summary>
    /// <param name="isWide">Whether to span every plausible value, and not only those nearby.</param>
    internal virtual IEnumerable<Rung> LadderFrom(double[] parameters, MomentValues values, bool isWide) => [];

    /// <summary>Why the data are too thin for a parameter's interval to be trusted, in a few words; or null.</summary>
    internal virtual string? CautionOf(Parameter parameter, double[] estimate) => null;

    /// <summary>
    /// What a unit counts for in <see cref="Evaluate"/>, in a resample with these counts or in the data.
    /// </summary>
    internal double MassOf(int unit, int[]? counts) => (counts?[unit] ?? 1) * (SamplingWeights?[unit] ?? 1);

    /// <summary>The same problem on independent simulation draws, or null if it simulates nothing.</summary>
    public virtual MomentProblem? Redraw(ulong seed) => null;
}
