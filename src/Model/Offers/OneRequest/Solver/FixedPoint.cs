using Counteroffer.Model.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>What a finished search learnt near its solution. It speeds up the next search nearby.</summary>
internal sealed record SearchMemory(OwnSlopes Slopes, IReadOnlyList<Secant> Secants);

/// <summary>
/// Finds pricing rules that are best replies to themselves. A point holds every type's log excess markup at every
/// node of its cost grid. One iteration has three steps:
/// <list type="number">
/// <item>With all firms pricing by the point, find each node's residual (<see cref="FirstOrderConditions"/>).</item>
/// <item>With rivals held fixed, turn the residuals into a step to the best reply (<see cref="OwnSlopes"/>).</item>
/// <item>Correct the step for how rivals responded in past iterations (<see cref="Anderson"/>), and take it.</item>
/// </list>
/// The step is zero where every residual is, and that point is the equilibrium. If these iterations fail, the search
/// takes damped steps without the correction. Its last resort is Newton's method on all unknowns at once.
/// </summary>
internal sealed class FixedPoint(FirstOrderConditions conditions)
{
    /// <summary>
    /// The largest residual of a solution, unless <see cref="Reduction"/> is set. It is so small that solutions can be
    /// differenced.
    /// </summary>
    public const double Tolerance = 1e-11;

    // Below this residual the conditions are so nearly linear that what another search learnt still holds.
    private const double NearSolution = 0.003;

    // Slopes that were taken above this residual go stale as the point moves.
    private const double FarFromSolution = 0.1;

    // Acceleration gives up after this many iterations in all, or this many in a row without a new best residual.
    private const int MostIterations = 80;
    private const int MostIterationsSinceBest = 12;

    // Each type adds ways in which rivals can respond, and so needs further secants.
    private const int BaseSecants = 12;
    private const int SecantsPerType = 2;
    private const int MostSecants = 40;

    // A step overshoots if it multiplies the residual by more than this. Accelerated steps are allowed more room.
    private const double AcceleratedOvershoot = 3;
    private const double DampedOvershoot = 2;

    // Damping stops at this residual, from which acceleration finishes sooner.
    private const double DampedEnough = 1e-4;

    // Newton's method evaluates the conditions once for each unknown in each iteration, so it needs small limits.
    private const int MostNewtonUnknowns = 400;
    private const int MostNewtonIterations = 12;

    private static readonly DampedRound[] QuickRounds = [new(Damping: 0.5, Steps: 15)];

    private static readonly DampedRound[] PersistentRounds =
    [
        new(Damping: 0.5, Steps: 30),
        new(Damping: 0.25, Steps: 100),
        new(Damping: 0.1, Steps: 300),
    ];

    private readonly double[] residuals = new double[conditions.Count];

    // A move replaces this array and never changes it, so an earlier point can be kept without a copy.
    private double[] point = [];

    /// <summary>
    /// From a start very near the solution, it is enough to multiply the residual by this factor.
    /// That serves the probes of a finite difference. Zero asks for the full tolerance.
    /// </summary>
    public double Reduction { get; init; }

    /// <summary>The size of the largest residual at the current point.</summary>
    public double Residual { get; private set; }

    public SearchMemory? Memory { get; private set; }

    /// <summary>Returns whether the search converged. The conditions then hold the solution's rules.</summary>
    /// <param name="start">Where to begin.</param>
    /// <param name="memory">From a solution near <paramref name="start"/>, on the same grid.</param>
    /// <param name="persist">Whether to go on to the slow methods.</param>
    public bool Solve(double[] start, SearchMemory? memory, bool persist)
    {
        MoveTo(start);
        if (Accelerate(memory))
        {
            return true;
        }

        // Each round goes on from where the last one's damping ended, damps harder, and then tries to finish quickly.
        var damped = start;
        foreach (var round in persist ? PersistentRounds : QuickRounds)
        {
            var isDefined = double.IsFinite(conditions.Evaluate(damped, residuals));
            MoveTo(isDefined ? damped : start);
            Damp(round);
            damped = point;
            if (Accelerate(memory: null))
            {
                return true;
            }

            if (persist && Newton())
            {
                return true;
            }
        }

        return false;
    }

    // Far from the solution, old slopes and secants mislead. They are renewed after much progress, and on a stall.
    private bool ShouldRefreshSlopes(double residualAtRefresh, int iterationsSinceBest)
    {
        const double MuchProgress = 8;
        const int StallLength = 4;
        var hasProgressed = Residual < residualAtRefresh / MuchProgress;
        var hasStalled = iterationsSinceBest % StallLength == StallLength - 1;
        return residualAtRefresh > FarFromSolution && (hasProgressed || hasStalled);
    }

    // An infinite residual means that the conditions are undefined here, so that no step can be found.
    private bool CanImproveTo(double target) => Residual > target && double.IsFinite(Residual);

    // The usual method: the three steps of the class's summary, repeated.
    private bool Accelerate(SearchMemory? memory)
    {
        var startsNear = Residual < NearSolution;
        var usableMemory = startsNear ? memory : null;
        var enough = startsNear ? Math.Max(Reduction * Residual, Tolerance) : Tolerance;

        var slopes = usableMemory?.Slopes ?? SlopesHere();
        var depth = Math.Min(BaseSecants + (SecantsPerType * conditions.Grids.Length), MostSecants);
        var anderson = new Anderson(depth, usableMemory?.Secants ?? []);
        var move = new double[point.Length];

        var best = point;
        var bestResidual = Residual;
        var residualAtRefresh = Residual;
        var iterationsSinceBest = 0;
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            if (!CanImproveTo(Tolerance) || iterationsSinceBest >= MostIterationsSinceBest)
            {
                break;
            }

            if (iteration > 0 && ShouldRefreshSlopes(residualAtRefresh, iterationsSinceBest))
            {
                slopes = SlopesHere();
                residualAtRefresh = Residual;
                anderson.Forget();
            }

            var toBestReply = slopes.Step(residuals);
            anderson.Accelerate(point, toBestReply, move);
            if (Residual < enough)
            {
                FinishProbe(move);
                return true;
            }

            Step(move, AcceleratedOvershoot * bestResidual);
            if (Residual < bestResidual)
            {
                best = point;
                bestResidual = Residual;
                iterationsSinceBest = 0;
            }
            else
            {
                iterationsSinceBest++;
            }
        }

        Memory = new SearchMemory(slopes, anderson.Secants);
        if (best != point)
        {
            MoveTo(best);
        }

        return Residual <= Tolerance;
    }

    // A probe's last step is worth taking, but not worth the evaluation that would check it. So Residual stays that of
    // the point before, and no memory is kept, since no search starts from a probe.
    private void FinishProbe(double[] move)
    {
        point = LimitedMove.From(point, move, fraction: 1);
        conditions.SetRules(point);
    }

    // The first fallback: go only a part of the way to the best reply, with fresh slopes each time.
    private void Damp(DampedRound round)
    {
        for (var iteration = 0; iteration < round.Steps && CanImproveTo(DampedEnough); iteration++)
        {
            var toBestReply = SlopesHere().Step(residuals);
            double[] move = [.. toBestReply.Select(change => round.Damping * change)];
            Step(move, DampedOvershoot * Residual);
        }
    }

    // The second fallback, which unlike the others knows how each residual depends on rivals' markups.
    private bool Newton()
    {
        var isAffordable = point.Length <= MostNewtonUnknowns;
        var iterations = isAffordable ? MostNewtonIterations : 0;
        for (var iteration = 0; iteration < iterations && CanImproveTo(Tolerance); iteration++)
        {
            var here = Vector<double>.Build.DenseOfArray(residuals);
            var move = Jacobian(here).LU().Solve(-here).ToArray();
            if (!HalveUntilBetter(move, here.L2Norm()))
            {
                return false;
            }
        }

        return Residual <= Tolerance;
    }

    // Forward differences from the residuals at the current point. They overwrite the field that holds those.
    private Matrix<double> Jacobian(Vector<double> here)
    {
        const double Nudge = 1e-7;
        var jacobian = Matrix<double>.Build.Dense(point.Length, point.Length);
        for (var column = 0; column < point.Length; column++)
        {
            var nudged = (double[])point.Clone();
            nudged[column] += Nudge;
            conditions.Evaluate(nudged, residuals);
            jacobian.SetColumn(column, [.. residuals.Select((residual, i) => (residual - here[i]) / Nudge)]);
        }

        return jacobian;
    }

    // Halves a move until the residuals' norm falls. A move that must be cut to almost nothing counts as a failure.
    private bool HalveUntilBetter(double[] move, double normBefore)
    {
        const double ShortestFraction = 0.01;
        var from = point;
        for (var fraction = 1.0; fraction > ShortestFraction; fraction /= 2)
        {
            MoveTo(LimitedMove.From(from, move, fraction));
            if (Math.Sqrt(residuals.Sum(residual => residual * residual)) < normBefore)
            {
                return true;
            }
        }

        return false;
    }

    // Takes a move. While it overshoots it is cut to a third, but three times at most, and the last try stands.
    private void Step(double[] move, double worstResidual)
    {
        const double HarmlessResidual = 0.01;
        const double ShortestFraction = 0.02;
        var allowed = Math.Max(worstResidual, HarmlessResidual);
        var from = point;
        var fraction = 1.0;
        do
        {
            MoveTo(LimitedMove.From(from, move, fraction));
            fraction /= 3;
        } while (Residual > allowed && fraction > ShortestFraction);
    }

    private OwnSlopes SlopesHere() => new(conditions, point, residuals);

    private void MoveTo(double[] next)
    {
        point = next;
        Residual = conditions.Evaluate(next, residuals);
    }

    // Up to Steps steps, each of which goes the share Damping of the way to the best reply.
    private readonly record struct DampedRound(double Damping, int Steps);
}
