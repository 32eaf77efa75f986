using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// The offer game as a moment problem. The data are reduced to their mean moments and the shares of
/// their lineups, so an evaluation costs the same for any number of buyers.
/// </summary>
internal sealed class OfferProblem : MomentProblem
{
    public const int DefaultDraws = 4096;

    private const int LeastDrawsEach = 8;

    // Rough derivatives of the moments may take this many times fewer draws.
    private const int RoughDivisor = 4;

    // The estimate of a correlation may well lie this far above its start.
    private const double CorrelationMargin = 0.2;

    private readonly Observed observed;
    private readonly Weighted weighted;
    private readonly Lazy<Simulator> simulator;

    private OfferProblem(Observed observed, Weighted weighted, Lazy<Simulator> simulator)
    {
        this.observed = observed;
        this.weighted = weighted;
        this.simulator = simulator;
    }

    public OfferSample Sample => observed.Sample;

    public OfferScales Scales => observed.Scales;

    public OfferParameters Map => observed.Map;

    public IOfferSolver Solver => simulator.Value.Solver;

    public override IReadOnlyList<Parameter> Parameters => Map.List;

    public override IReadOnlyList<string> MomentNames => observed.Moments.Names;

    public override int Units => observed.Rows.Count;

    public override int[]? Clusters => Sample.Traits.Clusters;

    public override double[]? SamplingWeights => Sample.Traits.Weights;

    public override IReadOnlyList<double> DataMoments => weighted.Moments;

    /// <summary>Whether the buyers' rows carry the error of the controls' regression, which the model lacks.</summary>
    public bool AllowsForControls => ControlCorrection.AppliesTo(Sample);

    internal override bool RefitsFirstStep => ProtocolEstimation.Of(observed.Typical.Protocol).RefitsFirstStep;

    internal override bool HasOwnSlopes => true;

    // Without choices, the start that is read off the data has a stock value of α.
    internal override bool StartIsBlind => !Sample.HasChoices && Map.StartsAlphaAtGuess;

    public static OfferProblem Create(OfferData data, OfferSpecification specification, ulong seed, int threads = 1)
    {
        var sample = new OfferSample(data, specification);
        var scales = new OfferScales(sample);
        var protocol = ProtocolEstimation.Of(specification.Template.Protocol);
        var guess = protocol.Guess(sample, scales);
        var moments = protocol.Moments(sample, scales);

        // The solver's grids follow the data and not the user's start, so that every start faces the same objective.
        var correlation = Math.Min(guess.CostCorrelation + CorrelationMargin, ParameterList.HighestCorrelation);
        var typical = guess with { CostCorrelation = specification.Correlated ? correlation : 0 };
        var observed = new Observed(
            sample,
            scales,
            new OfferParameters(sample, scales, guess),
            typical,
            moments,
            new ObservedRows(moments, sample, scales, threads)
        );
        return new OfferProblem(observed, observed.Weigh(null), observed.Simulator(seed));
    }

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
        EvaluateOnThreads(parameters.ToArray(), near, threads: 1);

    internal override MomentValues? EvaluateOnThreads(double[] parameters, MomentValues? near, int threads)
    {
        var start = (near?.WarmStart as Solved)?.Equilibrium;
        return Compare(Solver.Solve(Map.Game(parameters), start, persist: false, threads), simulator.Value.Expected);
    }

    internal override Func<int, MomentValues?> Probes(double[][] points, MomentValues centre, ProbeEffort effort)
    {
        OfferGame[] games = [.. points.Select(point => Map.Game(point))];
        var solved = ((Solved)centre.WarmStart!).Equilibrium;
        var equilibria = Solver.Probes(games, solved, effort);
        var usesFewDraws = effort.IsRough && observed.Moments.GainFromFewerDraws;
        var expected = usesFewDraws ? simulator.Value.RoughlyExpected.Value : simulator.Value.Expected;
        if (effort.IsForMeans && expected.Changes is { } changes && points.Length >= expected.LeastProbes)
        {
            return ProbesBySlopes(changes, Workers.Map(points.Length, effort.Threads, equilibria), centre, effort);
        }

        if (!usesFewDraws)
        {
            return i => Compare(equilibria(i), expected);
        }

        // The few draws give only the change from the centre.
        var gap = Compare(solved, expected) is { } rough ? centre.Errors.Minus(rough.Errors) : null;
        return i =>
            gap is not null && Compare(equilibria(i), expected) is { } probe
                ? probe with
                {
                    Errors = probe.Errors.Plus(gap),
                }
                : null;
    }

    // Each buyer is set against the model for his own lineup: differences between lineups are not sampling noise.
    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        if (values.WarmStart is not Solved solved)
        {
            throw new ArgumentException("These values are from another problem.", nameof(values));
        }

        var difference = new double[MomentNames.Count];
        for (var unit = 0; unit < Units; unit++)
        {
            TensorPrimitives.Subtract(observed.Rows[unit], solved.ByLineup[Sample.LineupOf[unit]], difference);
            sink(unit, difference);
        }
    }

    internal override SimulatedUnits? Simulated(MomentValues values)
    {
        // Equal firms with more requests than would be simulated give a better covariance themselves. A segment is
        // simulated all the same, since another may need it.
        var simulated = SimulatedRows.BuyersOfEachKind(observed.Moments);
        var isAmple = Sample.PresentTypes.Length == 1 && Scales.Requests > simulated;
        if (AllowsForControls || (isAmple && Sample.Specification.Inherits is null))
        {
            return null;
        }

        var seed = SeededRandom.Derive(simulator.Value.Seed, Streams.ModelCovariance);
        return SimulatedRows.Of(Sample, observed.Moments, ((Solved)values.WarmStart!).Equilibrium, seed);
    }

    internal override IEnumerable<Rung> LadderFrom(double[] parameters, MomentValues values, bool isWide)
    {
        var equilibrium = ((Solved)values.WarmStart!).Equilibrium;
        return new AlphaLadder(Sample, Scales, Map, Solver).From(parameters, equilibrium, isWide);
    }

    internal override string? CautionOf(Parameter parameter, double[] estimate) =>
        ThinEvidence.Of(parameter, Map.Game(estimate), Sample, Scales);

    public override MomentProblem Resample(int[] counts) =>
        new OfferProblem(observed, observed.Weigh(counts), simulator);

    public override MomentProblem Redraw(ulong seed) => new OfferProblem(observed, weighted, observed.Simulator(seed));

    private Func<int, MomentValues?> ProbesBySlopes(
        MomentChanges changesOf,
        Equilibrium[] nearby,
        MomentValues centre,
        ProbeEffort effort
    )
    {
        var solved = ((Solved)centre.WarmStart!).Equilibrium;
        Equilibrium[] usable = [.. nearby.Select(equilibrium => equilibrium.Converged ? equilibrium : solved)];
        var changes = changesOf(solved, usable, weighted.Shares, effort.Threads);
        return i => nearby[i].Converged ? new MomentValues(centre.Errors.Minus(changes[i])) : null;
    }

    // The errors are the data's mean moments, less each lineup's expected ones times its share of the buyers.
    private MomentValues? Compare(Equilibrium equilibrium, ExpectedMoments expected)
    {
        if (!equilibrium.Converged)
        {
            return null;
        }

        var byLineup = expected.ByLineup(equilibrium);
        var errors = (double[])weighted.Moments.Clone();
        for (var lineup = 0; lineup < byLineup.Length; lineup++)
        {
            TensorPrimitives.MultiplyAdd(byLineup[lineup], -weighted.Shares[lineup], errors, errors);
        }

        return errors.All(double.IsFinite) ? new MomentValues(errors, new Solved(equilibrium, byLineup)) : null;
    }

    private sealed record Solved(Equilibrium Equilibrium, double[][] ByLineup);

    private sealed record Simulator(
        IOfferSolver Solver,
        ExpectedMoments Expected,
        Lazy<ExpectedMoments> RoughlyExpected,
        ulong Seed
    );

    // The mean moments and the lineups' shares, where a bootstrap may count a buyer several times.
    private sealed record Weighted(double[] Moments, double[] Shares);

    // All that resamples and redraws of one problem share.
    private sealed record Observed(
        OfferSample Sample,
        OfferScales Scales,
        OfferParameters Map,
        OfferGame Typical,
        IOfferMoments Moments,
        ObservedRows Rows
    )
    {
        public Lazy<Simulator> Simulator(ulong seed) =>
            new(() =>
            {
                var draws = Sample.Specification.Draws ?? DefaultDraws;
                var solver = Typical.Protocol.Solver(
                    Typical,
                    Sample.Market,
                    draws,
                    SeededRandom.Derive(seed, Streams.Solver)
                );
                var stream = SeededRandom.Derive(seed, Streams.ModelMoments);
                ExpectedMoments Expected(int divisor) =>
                    Moments.Expected(
                        new DrawPlan(Sample.Market.Lineups, draws / divisor, LeastDrawsEach / divisor, stream)
                    );
                return new Simulator(solver, Expected(1), new(() => Expected(RoughDivisor)), seed);
            });

        public Weighted Weigh(int[]? counts)
        {
            var moments = new double[Moments.Names.Count];
            var shares = new double[Sample.Market.Lineups.Count];
            var total = 0.0;
            for (var unit = 0; unit < Rows.Count; unit++)
            {
                var count = (counts?[unit] ?? 1) * Sample.Traits.WeightOf(unit);
                total += count;
                TensorPrimitives.MultiplyAdd(Rows[unit], count, moments, moments);
                shares[Sample.LineupOf[unit]] += count;
            }

            return new Weighted([.. moments.Select(sum => sum / total)], [.. shares.Select(sum => sum / total)]);
        }
    }
}
