namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// Finds each step of <see cref="LevenbergMarquardt"/>, within a radius that follows how well the quadratic model has
/// predicted. A Jacobian costs an evaluation for each parameter, so single evaluations are spent freely to get more out
/// of each one. Lengths are in units of <see cref="Box.Size"/>.
/// </summary>
internal sealed class TrustRegion(LeastSquares objective, SecantTerm secant)
{
    // The model is trusted at first for half a large change.
    private const double FirstRadius = 0.5;

    // Below these, a radius and a step are lost in rounding.
    private const double SmallestRadius = 1e-13;
    private const double ShortestStep = 1e-15;

    // Better derivatives get at least this radius, since the worse ones may have shrunk it for no good reason.
    private const double ReopenedRadius = 0.01;

    // The radius grows after a step that gains more than the first share of its promise, and shrinks below the second.
    public const double GoodGain = 0.75;
    private const double PoorGain = 0.25;

    // A good step is tried again at greater length only if it filled this share of the widened radius.
    private const double FillsRadius = 0.4;

    // After a failed step the other Hessian takes over if its prediction erred by less than this share of ours.
    private const double ClearlyBetter = 0.5;

    // A search that finds no solution at the end of so many short steps is pressing against an edge. It could creep
    // along it for hundreds of iterations, each with a failure, which is the slowest kind of evaluation.
    private const int MostShortFailures = 5;
    private const double ShortStep = 0.1;

    private readonly CurvedValley valley = new(objective);
    private double radius = FirstRadius;
    private int blindSteps;
    private int shortFailures;

    /// <summary>After so many steps from one point have failed, it looks no further.</summary>
    public int MostFailures { get; init; } = int.MaxValue;

    /// <summary>Whether the way down leads to points at which the objective cannot be evaluated.</summary>
    public bool IsBlocked => shortFailures >= MostShortFailures;

    /// <summary>Whether a step has been taken whose promised fall was too small for the value to confirm.</summary>
    public bool HasSteppedBlind => blindSteps > 0;

    private Box Box => objective.Box;

    /// <summary>Makes room for a search on better derivatives.</summary>
    public void Reopen()
    {
        radius = Math.Max(radius, ReopenedRadius);
        blindSteps = 0;
    }

    /// <summary>A better point, or null if no step finds one.</summary>
    public Trial? Advance(Linearisation here)
    {
        // These are half the gradient and half the Hessians of the sum of squares.
        var gradient = here.Jacobian.Transposed().Times(here.Residuals);
        var gaussNewton = here.Jacobian.Gram();
        var augmented = gaussNewton.Plus(secant.Matrix);

        var at = here.At;
        Trial? best = null;
        var hasShrunk = false;
        var hasSwitched = false;
        var failures = 0;
        while (radius > SmallestRadius && !IsBlocked && failures < MostFailures)
        {
            var proposal = Propose(at, secant.IsUsed ? augmented : gaussNewton, gradient);
            if (!(proposal.Promised > 0) || proposal.Length < ShortestStep)
            {
                return best;
            }

            var trial = objective.Evaluate(Box.Move(at.X, proposal.Step), at);
            shortFailures += trial is null && proposal.Length < ShortStep ? 1 : 0;
            if (best is null && proposal.Promised < Objective.Noise(at))
            {
                return AcceptBlind(at, trial);
            }

            if (trial is not null)
            {
                trial = valley.Bend(here, proposal, trial);
            }

            var value = trial?.Value ?? double.PositiveInfinity;
            if (best is not null && value >= best.Value)
            {
                // The longer step did no better than the one before it.
                radius /= 2;
                return best;
            }

            var gain = at.Value - value;
            if (gain > QuadraticModel.SufficientGain * proposal.Promised)
            {
                best = trial;

                // A fast fall may end just short of the edge, at a minimum.
                shortFailures = value < QuadraticModel.FastFall * at.Value ? 0 : shortFailures;
                var wasHeldBack = !hasShrunk && proposal.Damping > 0 && radius < FirstRadius;
                Resize(proposal, gain);
                var isGood = gain > GoodGain * proposal.Promised;
                if (isGood && wasHeldBack && proposal.Length > FillsRadius * radius)
                {
                    continue;
                }

                return best;
            }

            // The step failed. Try the other Hessian if it would have foreseen that, and otherwise a shorter step.
            failures++;
            var otherHessian = secant.IsUsed ? gaussNewton : augmented;
            var otherPromised = 2 * QuadraticModel.Gain(otherHessian, gradient, proposal.Step);
            if (!hasSwitched && Math.Abs(otherPromised - gain) < ClearlyBetter * Math.Abs(proposal.Promised - gain))
            {
                secant.IsUsed = !secant.IsUsed;
                hasSwitched = true;
            }
            else
            {
                radius = proposal.Length / 3;
                hasShrunk = true;
            }
        }

        return best;
    }

    private Proposal Propose(Trial at, double[,] hessian, double[] gradient)
    {
        var (step, damping) = QuadraticModel.Within(radius, hessian, gradient, Box, at.X);
        var promised = 2 * QuadraticModel.Gain(hessian, gradient, step);
        return new Proposal(step, Box.Length(at.X, step), promised, hessian, damping);
    }

    /// <summary>The value can no longer tell better from worse, but the gradient still can, for a few steps.</summary>
    private Trial? AcceptBlind(Trial at, Trial? trial)
    {
        if (trial is null || trial.Value > at.Value + Objective.Noise(at))
        {
            return null;
        }

        blindSteps++;
        return blindSteps <= QuadraticModel.MaxBlindSteps ? trial : null;
    }

    private void Resize(Proposal taken, double gain)
    {
        if (gain > GoodGain * taken.Promised)
        {
            radius = Math.Min(Math.Max(radius, 2 * taken.Length), QuadraticModel.LongestStep);
        }
        else if (gain < PoorGain * taken.Promised)
        {
            radius = taken.Length / 2;
        }
    }
}
