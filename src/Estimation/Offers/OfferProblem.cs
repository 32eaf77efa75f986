using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Solver;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// The offer game as a moment problem. The data are reduced to their mean moments and the shares of
/// their lineups, so an evaluation costs the same for any number of buyers.
/// </summary>
internal sealed class OfferProblem : MomentProblem
{
    private const int DefaultDraws = 4096;
    private readonly Observed observed;
    private readonly Weighted weighted;
    private readonly Lazy<(EquilibriumSolver Solver, DrawPlan Plan)> simulator;
    private readonly Resolution[] resolutions;
    private readonly int draws;

    private OfferProblem(
        Observed observed,
        Weighted weighted,
        Resolution[] resolutions,
        int draws,
        ulong seed,
        OfferProblem? sameDraws = null
    )
    {
        (this.observed, this.weighted, this.resolutions, this.draws) = (observed, weighted, resolutions, draws);
        var market = observed.Sample.Market;
        simulator = sameDraws?.simulator
            ?? new(() =>
                (
                    new EquilibriumSolver(market, resolutions, SeededRandom.Derive(seed, 1)),
                    new DrawPlan(market.Lineups, draws, 8, SeededRandom.Derive(seed, 2))
                )
            );
    }

    public OfferSample Sample => observed.Sample;

    public OfferScales Scales => observed.Scales;

    public OfferParameters Map => observed.Map;

    public EquilibriumSolver Solver => simulator.Value.Solver;

    public override IReadOnlyList<Parameter> Parameters => Map.List;

    public override IReadOnlyList<string> MomentNames => observed.Menu.Names;

    public override int Units => observed.Rows.Length;

    public override int[]? Clusters => Sample.Clusters;

    public override IReadOnlyList<double> DataMoments => weighted.Moments;

    public static OfferProblem Create(OfferData data, OfferSpecification specification, ulong seed)
    {
        var sample = new OfferSample(data, specification);
        var scales = new OfferScales(sample);
        var (guess, menu, kernel) = (
            StartValues.From(sample, scales),
            new MomentMenu(sample, scales),
            new ImprovementKernel(scales, specification.ImprovedOnly)
        );
        var observed = new Observed(
            sample,
            scales,
            new OfferParameters(sample, scales, guess),
            menu,
            new ModelStatistics(scales, kernel, menu, specification.BuyerEffect),
            DataStatistics.Of(sample, scales, kernel, menu)
        );

        // The resolution follows the data and not the user's start, so that every start faces the same objective.
        var sized = guess with
        {
            CostCorrelation = specification.Correlated
                ? Math.Min(guess.CostCorrelation + 0.2, OfferParameters.HighestCorrelation)
                : 0,
        };
        var resolutions = sample
            .Market.Pools.Select(pool => Resolution.For(sized, pool))
            .Select(resolution => resolution.WithDraws(specification.Draws ?? DefaultDraws));
        return new OfferProblem(
            observed,
            observed.Weigh(null),
            [.. resolutions],
            specification.Draws ?? DefaultDraws,
            seed
        );
    }

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
        Compare(Solver.Solve(Map.Game(parameters), (near?.WarmStart as Solved)?.Equilibrium, persist: false));

    internal override MomentValues? Probe(ReadOnlySpan<double> parameters, MomentValues centre) =>
        Compare(Solver.Probe(Map.Game(parameters), ((Solved)centre.WarmStart!).Equilibrium));

    // Each buyer is set against the model for his own lineup: differences between lineups are not sampling noise.
    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        var model = (
            values.WarmStart as Solved
            ?? throw new ArgumentException("These values are from another problem.", nameof(values))
        ).ByLineup;
        var difference = new double[MomentNames.Count];
        for (var unit = 0; unit < Units; unit++)
        {
            TensorPrimitives.Subtract(observed.Rows[unit], model[Sample.LineupOf[unit]], difference);
            sink(unit, difference);
        }
    }

    internal override MomentProblem Resample(int[] counts) =>
        new OfferProblem(observed, observed.Weigh(counts), resolutions, draws, 0, this);

    public override MomentProblem Redraw(ulong seed) => new OfferProblem(observed, weighted, resolutions, draws, seed);

    private MomentValues? Compare(Equilibrium equilibrium)
    {
        if (!equilibrium.Converged)
        {
            return null;
        }

        var byLineup = observed.Model.Of(equilibrium, simulator.Value.Plan);
        var errors = (double[])weighted.Moments.Clone();
        for (var lineup = 0; lineup < byLineup.Length; lineup++)
        {
            TensorPrimitives.MultiplyAdd(byLineup[lineup], -weighted.Shares[lineup], errors, errors);
        }

        return errors.All(double.IsFinite) ? new MomentValues(errors, new Solved(equilibrium, byLineup)) : null;
    }

    private sealed record Solved(Equilibrium Equilibrium, double[][] ByLineup);

    private sealed record Weighted(double[] Moments, double[] Shares);

    private sealed record Observed(
        OfferSample Sample,
        OfferScales Scales,
        OfferParameters Map,
        MomentMenu Menu,
        ModelStatistics Model,
        double[][] Rows
    )
    {
        public Weighted Weigh(int[]? counts)
        {
            var (moments, shares, total) = (
                new double[Menu.Names.Count],
                new double[Sample.Market.Lineups.Count],
                (double)(counts?.Sum() ?? Rows.Length)
            );
            for (var unit = 0; unit < Rows.Length; unit++)
            {
                var count = counts?[unit] ?? 1;
                TensorPrimitives.MultiplyAdd(Rows[unit], count, moments, moments);
                shares[Sample.LineupOf[unit]] += count;
            }

            return new Weighted([.. moments.Select(sum => sum / total)], [.. shares.Select(sum => sum / total)]);
        }
    }
}
