using Counteroffer.Data;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The simulated likelihood of products, prices and outside-good counts. Its steps are:
/// <list type="number">
/// <item>Once, regress observed transport costs on their terms (<see cref="TransportRegression"/>). Where none is
/// observed, those coefficients are searched like the rest.</item>
/// <item>At each trial point, find the mean utilities that match the shares (<see cref="ShareInversion"/>).</item>
/// <item>Add up the log density of each purchase's product and price (<see cref="PurchaseDensity"/>).</item>
/// <item>Add the part of the projects that used the outside good (<see cref="OutsideCounts"/>).</item>
/// </list>
/// </summary>
internal sealed class NegotiatedLikelihood : LikelihoodProblem
{
    // The stream that picks a bootstrap sample. It shares a seed with the streams of ProjectSweep.
    private const int ResamplingStream = 0;

    private readonly ProjectSweep sweep;
    private readonly ShareInversion inversion;
    private readonly TransportRegression? firstStep;

    // Null in a bootstrap sample too, which gives no standard errors.
    private readonly PurchaseClusters? clusters;
    private readonly int draws;
    private readonly ulong seed;
    private readonly Func<Parameter, Parameter> adjust;

    /// <param name="data">The purchases.</param>
    /// <param name="protocol">How prices are set.</param>
    /// <param name="draws">For each purchase's density.</param>
    /// <param name="seed">Picks the draws.</param>
    /// <param name="adjust">Gives a parameter the user's start, bounds or fixed value.</param>
    public NegotiatedLikelihood(
        Transactions data,
        Protocol protocol,
        int draws,
        ulong seed,
        Func<Parameter, Parameter>? adjust = null
    )
        : this(WholeSample(data, protocol, draws, seed), draws, seed, adjust ?? (parameter => parameter))
    {
        if (data.Clusters is { } labels)
        {
            clusters = new PurchaseClusters(data, labels);
        }
    }

    private NegotiatedLikelihood(ProjectSweep sweep, int draws, ulong seed, Func<Parameter, Parameter> adjust)
    {
        this.sweep = sweep;
        this.draws = draws;
        this.seed = seed;
        this.adjust = adjust;
        inversion = new ShareInversion(sweep);

        var defaults = NegotiatedStarts.From(sweep.Data, Map);
        Parameter[] parameters = [.. defaults.Select(adjust)];
        RefuseFixedMeanUtilities(parameters[Map.Deltas..]);
        if (!sweep.Data.TransportCosts.All(double.IsNaN))
        {
            firstStep = new TransportRegression(sweep.Data, parameters[Map.Transport..Map.Deltas], sweep.Counts);
        }

        // The mean utilities' starts depend on all the others, and give the default start of their own mean.
        double[] starts = [.. parameters.Select(parameter => parameter.Start)];
        InsertFirstStep(starts);
        var deltas = NegotiatedStarts.MeanUtilities(sweep.Data, Map.Primitives(starts));
        deltas.CopyTo(starts, Map.Deltas);
        var meanUtility = defaults[NegotiatedParameters.MeanUtility] with { Start = deltas.Average() };
        parameters[NegotiatedParameters.MeanUtility] = adjust(meanUtility);

        // Derived parameters are not searched, so they keep no bounds or scale.
        for (var i = FirstDerived; i < parameters.Length; i++)
        {
            parameters[i] = new Parameter(parameters[i].Name, starts[i]) { IsFixed = parameters[i].IsFixed };
        }

        Parameters = parameters;
    }

    public NegotiatedParameters Map => sweep.Map;

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override int Units => sweep.Counts.Sum() + sweep.OutsideCounts.Sum();

    public override ScoreClusters? Clusters => clusters?.Groups;

    // The vector ends with the transport coefficients and then the mean utilities.
    private int FirstDerived => firstStep is null ? Map.Deltas : Map.Transport;

    public override bool IsDerived(int parameter) => parameter >= FirstDerived;

    /// <summary>The same data and draws under another protocol.</summary>
    public NegotiatedLikelihood Under(Protocol protocol) => new(sweep.Data, protocol, draws, seed, adjust);

    public override LikelihoodPoint? Evaluate(double[] values, LikelihoodPoint? near, int threads)
    {
        // The inversion starts from the mean utilities and the Jacobian of a nearby point, if there is one.
        var startDeltas = (near?.Values ?? values)[Map.Deltas..];
        var startJacobian = (near?.State as Solved)?.InverseJacobian;
        double[] start = [.. values[..Map.Deltas], .. startDeltas];
        InsertFirstStep(start);
        var primitives = inversion.Solve(Map.Primitives(start), startJacobian, threads);
        if (primitives is null)
        {
            return null;
        }

        var outsideChances = new double[sweep.Counts.Length];
        var ofPurchases = sweep.Sum(primitives, length: 1, threads, (view, sum) =>
        {
            outsideChances[view.Purchase] = 1 - view.Choice.Inside;
            sum[0] += view.Count * view.Density.Log();
        });
        var counts = OutsideCounts.Of(sweep, outsideChances);
        var logLikelihood = ofPurchases[0] + counts.LogLikelihood;
        if (!double.IsFinite(logLikelihood))
        {
            return null;
        }

        // The mean of the solved mean utilities equals meanUtility only to within rounding.
        var solvedValues = Map.Vector(primitives);
        solvedValues[NegotiatedParameters.MeanUtility] = values[NegotiatedParameters.MeanUtility];
        return new LikelihoodPoint(logLikelihood, solvedValues, new Solved(primitives, counts.Multipliers));
    }

    public override double[] Gradient(LikelihoodPoint point, int threads)
    {
        // First at fixed mean utilities. Each market's μ is at an optimum, so its own change has no effect.
        var solved = (Solved)point.State!;
        var partial = sweep.Sum(solved.Primitives, Parameters.Count, threads, (view, gradient) =>
        {
            var multiplier = solved.Multipliers[sweep.MarketOf(view.Purchase)];
            var byInside = -view.Count * multiplier / OutsideCounts.Remainder(multiplier, view.Choice.Inside);
            view.Density.AddGradientOfLog(view.Count, gradient);
            view.Choice.AddGradient(sweep.AllProducts, byInside, gradient);
        });

        // The mean utilities move with the parameters. One more pass gives that effect for all of them at once, by the
        // adjoint of the inversion.
        solved.InverseJacobian ??= inversion.InverseJacobian(solved.Primitives, threads);
        var byDeltas = Vector<double>.Build.Dense(partial[Map.Deltas..]);
        var adjoint = solved.InverseJacobian.TransposeThisAndMultiply(byDeltas).ToArray();
        var throughDeltas = inversion.Slopes(solved.Primitives, [adjoint], threads)[0];
        return partial.Minus(throughDeltas);
    }

    public override Information Information(LikelihoodPoint point, int threads)
    {
        var solved = (Solved)point.State!;
        return new NegotiatedInformation(
            sweep,
            inversion,
            firstStep,
            solved.Primitives,
            solved.Multipliers,
            threads
        ).Compute(clusters);
    }

    public override LikelihoodProblem Resample(ulong seed)
    {
        var random = new SeededRandom(SeededRandom.Derive(seed, ResamplingStream));
        var (counts, outsideCounts) = clusters?.Draw(random) ?? DrawProjects(random);
        var resampled = new ProjectSweep(sweep.Data, Map, counts, outsideCounts, draws, seed);
        return new NegotiatedLikelihood(resampled, draws, seed, adjust);
    }

    /// <summary>Draws as many projects as the data have, from those that bought and those that did not.</summary>
    private (int[] Counts, int[] OutsideCounts) DrawProjects(SeededRandom random)
    {
        int[] marketOfOutsider =
        [
            .. sweep.Data.OutsideCounts.SelectMany((count, market) => Enumerable.Repeat(market, count)),
        ];
        var purchases = sweep.Counts.Length;
        var projects = purchases + marketOfOutsider.Length;
        var counts = new int[purchases];
        var outsideCounts = new int[sweep.OutsideCounts.Length];
        for (var draw = 0; draw < projects; draw++)
        {
            var project = random.NextIndex(projects);
            if (project < purchases)
            {
                counts[project]++;
            }
            else
            {
                outsideCounts[marketOfOutsider[project - purchases]]++;
            }
        }

        return (counts, outsideCounts);
    }

    private static ProjectSweep WholeSample(Transactions data, Protocol protocol, int draws, ulong seed)
    {
        var map = new NegotiatedParameters(data.Industry, protocol);
        int[] onceEach = [.. data.Chosen.Select(_ => 1)];
        return new ProjectSweep(data, map, onceEach, data.OutsideCounts, draws, seed);
    }

    private static void RefuseFixedMeanUtilities(Parameter[] deltas)
    {
        if (deltas.FirstOrDefault(delta => delta.IsFixed) is { } held)
        {
            throw new InputException(
                $"{held.Name} cannot be fixed, since it follows from the product's share. "
                    + "Their mean, meanUtility, can be."
            );
        }
    }

    private void InsertFirstStep(double[] values) => firstStep?.Coefficients.CopyTo(values, Map.Transport);

    /// <summary>What an evaluation leaves for the gradient, the information and the next evaluation.</summary>
    private sealed record Solved(Primitives Primitives, double[] Multipliers)
    {
        /// <summary>Known once a gradient has been taken here.</summary>
        public Matrix<double>? InverseJacobian { get; set; }
    }
}
