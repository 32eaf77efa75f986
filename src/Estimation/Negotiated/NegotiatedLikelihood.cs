using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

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
internal sealed class NegotiatedLikelihood : LikelihoodPart
{
    private readonly ProjectSweep sweep;
    private readonly bool hasFirstStep;

    // Null in a bootstrap sample too, which gives no standard errors.
    private readonly PurchaseClusters? clusters;
    private readonly int draws;
    private readonly ulong seed;
    private readonly Func<Parameter, Parameter> adjust;
    private readonly SharedParameters shared;

    /// <param name="data">The purchases.</param>
    /// <param name="protocol">How prices are set.</param>
    /// <param name="draws">For each purchase's density.</param>
    /// <param name="seed">Picks the draws.</param>
    /// <param name="adjust">Gives a parameter the user's start, bounds or fixed value.</param>
    /// <param name="shared">The parameters that these purchases need not determine by themselves.</param>
    /// <param name="catalogue">The products whose mean utilities are among those, if any are.</param>
    public NegotiatedLikelihood(
        Transactions data,
        Protocol protocol,
        int draws,
        ulong seed,
        Func<Parameter, Parameter>? adjust = null,
        SharedParameters? shared = null,
        IReadOnlyList<string>? catalogue = null
    )
        : this(
            SweepOf(
                data,
                new(data.Industry, protocol, catalogue),
                [.. data.Chosen.Select(_ => 1)],
                data.OutsideCounts,
                draws,
                seed
            ),
            draws,
            seed,
            adjust ?? (parameter => parameter),
            shared ?? SharedParameters.None
        )
    {
        if (ScoreClusters.Of(data.Clusters, data.Weights, observations: _ => 1) is { } groups)
        {
            clusters = new PurchaseClusters(data, groups);
        }
    }

    private NegotiatedLikelihood(
        ProjectSweep sweep,
        int draws,
        ulong seed,
        Func<Parameter, Parameter> adjust,
        SharedParameters shared
    )
    {
        this.sweep = sweep;
        this.draws = draws;
        this.seed = seed;
        this.adjust = adjust;
        this.shared = shared;
        hasFirstStep = Data.ObservesTransport;
        Parameters = shared.AreAll ? [.. Map.Names.Select(name => shared.Find(name)!)] : Starts();
    }

    public NegotiatedParameters Map => sweep.Map;

    public Transactions Data => sweep.Data;

    public override IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The purchases, and then the projects that used the outside good, market by market.</summary>
    public override int Units => Data.Chosen.Length + Data.OutsideCounts.Sum();

    public override double Mass => Data.ProjectMass;

    public override ScoreClusters? Clusters => clusters?.Groups;

    // The vector ends with the transport coefficients and then the mean utilities.
    public override bool IsDerived(int parameter) => parameter >= (hasFirstStep ? Map.Transport : Map.Deltas);

    /// <summary>The same data and draws under another protocol.</summary>
    public NegotiatedLikelihood Under(Protocol protocol) =>
        new(Data, protocol, draws, seed, adjust, shared, Map.Catalogue);

    public override Derivation DerivationOf(IReadOnlyList<LikelihoodPart> parts, SegmentedParameters map) =>
        new NegotiatedSteps(parts.Cast<NegotiatedLikelihood>().Select(part => part.sweep), map);

    public override LikelihoodPoint? At(double[] values, int threads)
    {
        var primitives = Map.Primitives(values);
        var outsideChances = new double[sweep.Counts.Length];
        var ofPurchases = sweep.Sum(primitives, length: 1, threads, (view, sum) =>
        {
            outsideChances[view.Purchase] = 1 - view.Choice.Inside;
            sum[0] += view.Count * view.Density.Log();
        });
        var counts = OutsideCounts.Of(sweep, outsideChances);
        var logLikelihood = ofPurchases[0] + counts.LogLikelihood;
        return double.IsFinite(logLikelihood)
            ? new LikelihoodPoint(logLikelihood, values, new Solved(primitives, counts.Multipliers))
            : null;
    }

    public override double[] PartialSlopes(LikelihoodPoint point, int threads)
    {
        // Each market's μ is at an optimum, so its own change has no effect.
        var solved = (Solved)point.State!;
        var slopes = sweep.Sum(solved.Primitives, Map.Width, threads, (view, gradient) =>
        {
            var multiplier = solved.Multipliers[sweep.MarketOf(view.Purchase)];
            var byInside = -view.Count * multiplier / OutsideCounts.Remainder(multiplier, view.Choice.Inside);
            view.Density.AddGradientOfLog(view.Count, gradient);
            view.Choice.AddGradient(sweep.AllProducts, byInside, gradient);
        });
        return Map.InParameters(slopes);
    }

    public override Expansion Expand(LikelihoodPoint point, int threads)
    {
        var solved = (Solved)point.State!;
        return new NegotiatedInformation(sweep, solved.Primitives, solved.Multipliers, threads).Compute(clusters);
    }

    public override LikelihoodPart Resample(int[] counts, SeededRandom random, ulong seed)
    {
        var purchases = Data.Chosen.Length;
        var outsideCounts = clusters?.DrawOutside(counts, random) ?? ByMarket(counts[purchases..]);
        var resampled = SweepOf(Data, Map, counts[..purchases], outsideCounts, draws, seed);
        return new NegotiatedLikelihood(resampled, draws, seed, adjust, shared);
    }

    private static ProjectSweep SweepOf(
        Transactions data,
        NegotiatedParameters map,
        int[] counts,
        int[] outsideCounts,
        int draws,
        ulong seed
    )
    {
        double[] ofPurchases = [.. counts.Select((count, i) => count * data.WeightOf(i))];
        double[] ofOutside = [.. outsideCounts.Zip(data.MeanWeights(counts), (count, weight) => count * weight)];
        return new ProjectSweep(data, map, ofPurchases, ofOutside, draws, seed);
    }

    /// <summary>Adds up a count for each project that used the outside good.</summary>
    private int[] ByMarket(int[] counts)
    {
        var markets = Data.OutsideCounts.SelectMany((projects, market) => Enumerable.Repeat(market, projects));
        var sums = new int[Data.OutsideCounts.Length];
        foreach (var (market, count) in markets.Zip(counts))
        {
            sums[market] += count;
        }

        return sums;
    }

    private Parameter[] Starts()
    {
        Parameter Wanted(Parameter own) => shared.Find(own.Name) ?? adjust(own);
        var defaults = NegotiatedStarts.From(Data, Map);
        var parameters = Array.ConvertAll(defaults, Wanted);
        NegotiatedSteps.RefuseFixedMeanUtilities(parameters[Map.Deltas..]);
        double[] starts = [.. parameters.Select(parameter => parameter.Start)];
        if (hasFirstStep && !shared.Has("transport"))
        {
            TransportRegression.Fit([sweep], parameters[Map.Transport..Map.Deltas]).CopyTo(starts, Map.Transport);
        }

        // The mean utilities' starts depend on all the others, and give the default start of their own mean.
        var deltas = NegotiatedStarts.MeanUtilities(Data, Map.Primitives(starts));
        if (!shared.Has("delta"))
        {
            deltas.CopyTo(starts, Map.Deltas);
        }

        var meanUtility = defaults[NegotiatedParameters.MeanUtility] with { Start = deltas.Average() };
        parameters[NegotiatedParameters.MeanUtility] = Wanted(meanUtility);

        // Derived parameters are not searched, so they keep no bounds or scale.
        return
        [
            .. parameters.Select(
                (one, i) => IsDerived(i) ? new Parameter(one.Name, starts[i]) { IsFixed = one.IsFixed } : one
            ),
        ];
    }

    /// <summary>What an evaluation leaves for the gradient and the information.</summary>
    private sealed record Solved(Primitives Primitives, double[] Multipliers);
}
