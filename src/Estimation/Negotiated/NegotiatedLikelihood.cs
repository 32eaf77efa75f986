using Counteroffer.Data;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The simulated likelihood of products, prices and outside-good counts. Mean utilities come from inverting shares, and
/// transport coefficients from a first step; where no transport cost is observed, they are searched like the rest.
/// </summary>
internal sealed class NegotiatedLikelihood : LikelihoodProblem
{
    private readonly ProjectSweep sweep;
    private readonly ShareInversion inversion;
    private readonly TransportRegression? firstStep;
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
        : this(
            new ProjectSweep(
                data,
                new(data.Industry, protocol),
                [.. data.Chosen.Select(_ => 1)],
                data.OutsideCounts,
                draws,
                seed
            ),
            draws,
            seed,
            adjust ?? (parameter => parameter)
        ) { }

    private NegotiatedLikelihood(ProjectSweep sweep, int draws, ulong seed, Func<Parameter, Parameter> adjust)
    {
        (this.sweep, this.draws, this.seed, this.adjust, inversion) = (
            sweep,
            draws,
            seed,
            adjust,
            new ShareInversion(sweep)
        );
        var usual = NegotiatedStarts.From(sweep.Data, Map);
        Parameter[] parameters = [.. usual.Select(adjust)];
        if (parameters[Map.Deltas..].FirstOrDefault(parameter => parameter.IsFixed) is { } held)
        {
            throw new InputException(
                $"{held.Name} cannot be fixed, since it follows from the product's share. Their mean, meanUtility, can be."
            );
        }

        firstStep = sweep.Data.TransportCosts.All(double.IsNaN)
            ? null
            : new TransportRegression(sweep.Data, parameters[Map.Transport..Map.Deltas], sweep.Counts);
        var starts = WithFirstStep([.. parameters.Select(parameter => parameter.Start)]);
        var deltas = NegotiatedStarts.MeanUtilities(sweep.Data, Map.Primitives(starts));
        deltas.CopyTo(starts, Map.Deltas);
        parameters[NegotiatedParameters.MeanUtility] = adjust(
            usual[NegotiatedParameters.MeanUtility] with
            {
                Start = deltas.Average(),
            }
        );
        Parameters =
        [
            .. parameters.Select(
                (parameter, i) =>
                    IsDerived(i) ? new Parameter(parameter.Name, starts[i]) { IsFixed = parameter.IsFixed } : parameter
            ),
        ];
    }

    public NegotiatedParameters Map => sweep.Map;

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override int Units => sweep.Counts.Sum() + sweep.OutsideCounts.Sum();

    public override bool IsDerived(int parameter) => parameter >= (firstStep is null ? Map.Deltas : Map.Transport);

    /// <summary>The same data and draws under another protocol.</summary>
    public NegotiatedLikelihood Under(Protocol protocol) => new(sweep.Data, protocol, draws, seed, adjust);

    public override LikelihoodPoint? Evaluate(double[] values, LikelihoodPoint? near, int threads)
    {
        var start = Map.Primitives(WithFirstStep([.. values[..Map.Deltas], .. (near?.Values ?? values)[Map.Deltas..]]));
        if (inversion.Solve(start, (near?.State as Solved)?.InverseJacobian, threads) is not { } primitives)
        {
            return null;
        }

        var outside = new double[sweep.Counts.Length];
        var inside = sweep.Sum(primitives, 1, threads, (view, sum) =>
        {
            outside[view.Purchase] = 1 - view.Choice.Inside;
            sum[0] += view.Count * view.Density.Log(0, []);
        })[0];
        var counts = OutsideCounts.Of(sweep, outside);
        var solved = Map.Vector(primitives);
        solved[NegotiatedParameters.MeanUtility] = values[NegotiatedParameters.MeanUtility];
        return double.IsFinite(inside + counts.LogLikelihood)
            ? new LikelihoodPoint(inside + counts.LogLikelihood, solved, new Solved(primitives, counts.Multipliers))
            : null;
    }

    // The mean utilities move with the parameters. One more pass gives that effect for all of them at once, by the adjoint of the inversion.
    public override double[] Gradient(LikelihoodPoint point, int threads)
    {
        var (solved, ones) = ((Solved)point.State!, sweep.Data.Industry.Products.Select(_ => 1.0).ToArray());
        var partial = sweep.Sum(solved.Primitives, Parameters.Count, threads, (view, gradient) =>
        {
            var nu = solved.Multipliers[sweep.MarketOf(view.Purchase)];
            view.Density.Log(view.Count, gradient);
            view.Choice.AddGradient(ones, -view.Count * nu / (1 - (nu * (1 - view.Choice.Inside))), gradient);
        });
        solved.InverseJacobian ??= inversion.InverseJacobian(solved.Primitives, threads);
        var adjoint = solved.InverseJacobian.TransposeThisAndMultiply(
            Vector<double>.Build.Dense(partial[Map.Deltas..])
        );
        return partial.Minus(inversion.Slopes(solved.Primitives, [adjoint.ToArray()], threads)[0]);
    }

    public override Information Information(LikelihoodPoint point, int threads) =>
        NegotiatedInformation.Of(
            sweep,
            inversion,
            firstStep,
            ((Solved)point.State!).Primitives,
            ((Solved)point.State!).Multipliers,
            threads
        );

    public override LikelihoodProblem Resample(ulong seed)
    {
        var (random, counts, outside) = (
            new SeededRandom(SeededRandom.Derive(seed, 0)),
            new int[sweep.Counts.Length],
            new int[sweep.OutsideCounts.Length]
        );
        int[] marketOfOutsider =
        [
            .. sweep.Data.OutsideCounts.SelectMany((count, market) => Enumerable.Repeat(market, count)),
        ];
        for (var draw = 0; draw < counts.Length + marketOfOutsider.Length; draw++)
        {
            var unit = random.NextIndex(counts.Length + marketOfOutsider.Length);
            _ = unit < counts.Length ? counts[unit]++ : outside[marketOfOutsider[unit - counts.Length]]++;
        }

        return new NegotiatedLikelihood(
            new ProjectSweep(sweep.Data, Map, counts, outside, draws, seed),
            draws,
            seed,
            adjust
        );
    }

    private double[] WithFirstStep(double[] values)
    {
        firstStep?.Coefficients.CopyTo(values, Map.Transport);
        return values;
    }

    private sealed record Solved(Primitives Primitives, double[] Multipliers)
    {
        /// <summary>Known once a gradient has been taken here.</summary>
        public Matrix<double>? InverseJacobian { get; set; }
    }
}
