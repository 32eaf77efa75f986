namespace Counteroffer.Estimation.Optimizers;

/// <summary>The derivatives of the unweighted errors at a point. They stay good when the weight changes.</summary>
internal sealed record ErrorSlopes(double[] X, double[,] Values, bool IsCentral);

/// <summary>
/// The objective |A·e(x)|², for errors e and the root A of a weight. It serves one search at a time:
/// it keeps the last Jacobian, and uses forward differences until they are no longer good enough.
/// </summary>
/// <param name="errors">The errors and a warm start at a point, given an earlier warm start. Null on failure.</param>
/// <param name="root">A.</param>
/// <param name="box">The bounds.</param>
/// <param name="remaining">
/// From a point, its residuals and their Jacobian, the way left to go: at most 1 means done.
/// </param>
/// <param name="threads">How many columns of the Jacobian to compute at once.</param>
internal sealed class LeastSquares(
    Func<double[], object?, (double[] Errors, object? State)?> errors,
    double[,] root,
    Box box,
    Func<double[], double[], double[,], double> remaining,
    int threads = 1
) : Objective(box)
{
    // A search is still closing in while each iteration divides the way left to go by at least this.
    private const double ClosingRate = 3;

    private double lastRemaining = double.PositiveInfinity;

    /// <summary>Whether only central differences may end the search.</summary>
    public bool EndsOnCentral { get; init; } = true;

    /// <summary>Whether forward differences are as good as central ones, and so stand in for them.</summary>
    public bool ForwardIsSharp { get; init; }

    /// <summary>Told of each point at which derivatives are taken, which is once an iteration.</summary>
    public Action<Trial>? Watch { get; set; }

    /// <summary>A cheaper way to the errors at points right beside a solved one, if there is one.</summary>
    public Func<double[][], object?, double[]?[]>? ProbeErrors { get; init; }

    /// <summary>How many times the tolerance will do once the search has stopped closing in.</summary>
    public double Slack { get; set; } = 1;

    public bool UsesCentral { get; private set; }

    /// <summary>The derivatives last computed, or handed over from a search under another weight.</summary>
    public ErrorSlopes? Known { get; set; }

    public override Trial? Evaluate(double[] x, Trial? near)
    {
        if (errors(x, near?.State) is not { } solved || !solved.Errors.All(double.IsFinite))
        {
            return null;
        }

        var trial = Reweigh(new Trial(x, Value: 0, solved.Errors, solved.State));
        return double.IsFinite(trial.Value) ? trial : null;
    }

    public override double[]?[] Probe(double[][] points, Trial centre, int threads) =>
        ProbeErrors?.Invoke(points, centre.State) ?? base.Probe(points, centre, threads);

    /// <summary>A trial made under another weight, valued under this one.</summary>
    public Trial Reweigh(Trial trial)
    {
        var residuals = Residuals(trial);
        return trial with { Value = residuals.Dot(residuals) };
    }

    /// <summary>The weighted errors A·e, whose sum of squares is the objective: docs/estimator.md (1).</summary>
    public double[] Residuals(Trial at) => root.Times(at.Outputs);

    /// <summary>The derivatives of the errors, which are taken only if the known ones will not do.</summary>
    public ErrorSlopes? Slopes(Trial at)
    {
        var knownWillDo = Known is not null && Known.X.SequenceEqual(at.X) && (Known.IsCentral || !UsesCentral);
        if (!knownWillDo)
        {
            Watch?.Invoke(at);
            var values =
                UsesCentral && !ForwardIsSharp
                    ? FiniteDifferences.Central(this, at, threads)
                    : FiniteDifferences.Forward(this, at, threads);
            Known = values is null ? null : new ErrorSlopes(at.X, values, UsesCentral || ForwardIsSharp);
        }

        return Known;
    }

    /// <summary>The Jacobian of the residuals.</summary>
    public double[,]? Jacobian(Trial at) => Slopes(at) is { } slopes ? root.Times(slopes.Values) : null;

    /// <summary>2J′r, for the residuals r and their Jacobian J.</summary>
    public override double[]? Gradient(Trial at) =>
        Jacobian(at)?.Transposed().Times([.. Residuals(at).Select(r => 2 * r)]);

    /// <summary>2J′J, the Gauss-Newton Hessian.</summary>
    public override double[,]? Hessian(Trial at) => Jacobian(at)?.Gram() is { } half ? half.Plus(half) : null;

    public override bool? IsMinimum(Trial at)
    {
        var remains = Jacobian(at) is { } jacobian ? Remaining(at, jacobian) : double.PositiveInfinity;
        var hasStoppedClosingIn = remains > lastRemaining / ClosingRate;
        var isNear = remains <= 1 || (remains <= Slack && hasStoppedClosingIn);
        lastRemaining = remains;
        if (!isNear)
        {
            return false;
        }

        if (Known!.IsCentral || !EndsOnCentral)
        {
            return true;
        }

        // Forward differences say that this is a minimum, and central ones must agree.
        return Sharpen() && IsMinimum(at) == true;
    }

    /// <summary>The way left to go, in tolerances: at most 1 means done.</summary>
    public double Remaining(Trial at, double[,] jacobian) => remaining(at.X, Residuals(at), jacobian);

    public override bool Sharpen()
    {
        if (UsesCentral)
        {
            return false;
        }

        UsesCentral = true;
        return true;
    }
}
