using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Solves scenarios on one sample of projects, and compares each with today's sellers.</summary>
/// <param name="shockSeed">Picks the logit shocks of the purchases whose prices are compared.</param>
internal sealed class ScenarioEvaluator(
    ProjectSample sample,
    Precision precision,
    ulong shockSeed,
    CancellationToken cancellation
)
{
    /// <summary>Ends the key of a change from today's sellers under the scenario's own way of pricing.</summary>
    public const string SamePricing = "AtSamePricing";

    /// <summary>Begins the key of the level from which such a change is measured. It is never reported.</summary>
    public const string Before = "before:";

    // Quick figures are differentiated in the parameters, and whole counts of winners and losers have no slope.
    private const double QuickSmoothing = 0.25;

    // Each project gives a purchase of every product, so one project in this many will do for changes in prices.
    private const int ProjectsForOneCompared = 4;

    // With fewer, too few purchases lie near a percentile to give it a slope. No sample is smaller than this.
    private const int FewestCompared = 256;

    private const string NothingSold = "nothing is sold at these parameters.";

    private readonly bool isQuick = precision == Precision.Quick;

    // Today's sellers, under each way of pricing that has been asked for.
    private readonly Dictionary<Pricing, Solved> today = [];

    /// <summary>The outcomes of every seller in any scenario, which are zero where it has not entered.</summary>
    public required IReadOnlyList<OutcomeInfo> BySeller { get; init; }

    /// <summary>Segments are added up over projects, and their shares are of purchases.</summary>
    public required double ProjectsPerPurchase { get; init; }

    private Regime NegotiatedToday => Today(Pricing.Negotiated).Regime!;

    public ScenarioValues Baseline() => Values(NegotiatedToday, NegotiatedToday, new OffsettingSaving(0, 0));

    /// <param name="scenario">Gives the way of pricing.</param>
    /// <param name="ownership">Null for today's sellers.</param>
    /// <param name="entered">The same projects with the sellers that enter; null if none does.</param>
    public ScenarioValues Solve(NegotiatedScenario scenario, Ownership? ownership, ProjectSample? entered)
    {
        var pricing = scenario.Pricing;
        var solved = ownership is null ? Today(pricing) : Solve(pricing, entered ?? sample, ownership);
        if (solved.Regime is not { } regime)
        {
            return new ScenarioValues(null) { Warning = solved.Objection };
        }

        if (!double.IsFinite(regime.Trade.MeanPrice))
        {
            return new ScenarioValues(null) { Warning = NothingSold };
        }

        var (before, objection) = Today(pricing);
        if (before is null)
        {
            return Values(regime, samePricingToday: null, OffsettingSaving.None) with
            {
                Warning = $"there are no changes from ownership alone, because with today's sellers {objection}",
            };
        }

        var saving = scenario.FindsSaving ? Saving(pricing, regime, before.Trade.MeanPrice) : OffsettingSaving.None;
        var warning =
            scenario.FindsSaving && double.IsNaN(saving.Share)
                ? "no saving in the merged seller's costs was found that brings the mean price back."
                : null;
        return Values(regime, before, saving) with { Warning = warning };
    }

    private Solved Today(Pricing pricing)
    {
        if (!today.TryGetValue(pricing, out var solved))
        {
            solved = Solve(pricing, sample, Ownership.Of(sample.Industry));
            today[pricing] = solved;
        }

        return solved;
    }

    /// <param name="near">Uniform prices to start from. Those found are then a trial, and are not checked.</param>
    private Solved Solve(Pricing pricing, ProjectSample projects, Ownership ownership, double[]? near = null)
    {
        cancellation.ThrowIfCancellationRequested();
        if (pricing != Pricing.Uniform)
        {
            var bargaining = pricing == Pricing.Negotiated ? projects : projects.Under(Protocol.TakeItOrLeaveIt);
            return new Solved(new Regime(bargaining, ownership), Objection: null);
        }

        var prices = near is null
            ? UniformPrices.Solve(projects, ownership, cancellation: cancellation)
            : UniformPrices.Near(near, projects, ownership, cancellation);
        var tryDeviations = !isQuick && near is null;
        var objection = NegotiatedOutcomes.Objection(prices, projects, ownership, tryDeviations);
        return new Solved(objection is null ? new Regime(projects, ownership, prices.Prices) : null, objection);
    }

    /// <summary>The whole saving that is needed, whatever the scenario's own is.</summary>
    private OffsettingSaving Saving(Pricing pricing, Regime merged, double target)
    {
        var latest = merged;
        Regime? Under(Ownership ownership)
        {
            var regime = Solve(pricing, merged.Sample, ownership, latest.Prices).Regime;
            latest = regime ?? latest;
            return regime;
        }

        var owner = merged.Ownership.OwnerCount - 1;
        var savesAlready = merged.Ownership.CostFactors.Any(factor => factor != 1);
        if ((savesAlready ? Under(merged.Ownership.WithSaving(owner, 0)) : merged) is not { } plain)
        {
            return OffsettingSaving.None;
        }

        var saving = OffsettingSaving.Find(plain, owner, target, costs => Under(costs)?.Trade.MeanPrice ?? double.NaN);

        // The last trial is next to the saving found, and must be an equilibrium if that is to mean anything.
        var isDoubtful =
            precision == Precision.Final
            && latest.Prices is { } prices
            && PriceDeviations.AnyPays(latest.Sample, latest.Ownership, prices);
        return isDoubtful ? OffsettingSaving.None : saving;
    }

    private ScenarioValues Values(Regime regime, Regime? samePricingToday, OffsettingSaving saving)
    {
        if (!double.IsFinite(regime.Trade.MeanPrice))
        {
            return new ScenarioValues(null) { Warning = NothingSold };
        }

        var outcomes = new Dictionary<string, double>();
        void Add(string key, double value, double mass)
        {
            outcomes[key] = value;
            outcomes[ScenarioValues.AmongKey(key)] = ProjectsPerPurchase * mass;
        }

        var levels = NegotiatedOutcomes.Of(regime.Sample.Industry, regime.Trade);
        foreach (var key in levels.Keys.Union(BySeller.Select(outcome => outcome.Key)))
        {
            Add(key, levels.GetValueOrDefault(key), NegotiatedOutcomes.MassOf(key, regime.Trade));
        }

        Add(ChangeOutcomes.Saving, saving.Share, mass: double.NaN);
        Add(ChangeOutcomes.SavingPerUnit, saving.PerUnit, mass: double.NaN);
        var distribution = Distribution(NegotiatedToday, regime);
        distribution.ForEach(figure => Add(figure.Key, figure.Value, figure.Mass));
        if (samePricingToday is null)
        {
            return new ScenarioValues(outcomes);
        }

        var before = NegotiatedOutcomes.Of(sample.Industry, samePricingToday.Trade);
        foreach (var key in NegotiatedOutcomes.Totals.Select(outcome => outcome.Key))
        {
            Add(key + SamePricing, levels[key] - before[key], mass: 1);
            Add(Before + key, before[key], NegotiatedOutcomes.MassOf(key, samePricingToday.Trade));
        }

        var isNegotiated = ReferenceEquals(samePricingToday, NegotiatedToday);
        var fromOwnership = isNegotiated ? distribution : Distribution(samePricingToday, regime);
        fromOwnership.ForEach(figure => Add(figure.Key + SamePricing, figure.Value, figure.Mass));
        return new ScenarioValues(outcomes);
    }

    /// <summary>Each figure comes with the share of projects over which it is a mean, or NaN if it is none.</summary>
    private List<(string Key, double Value, double Mass)> Distribution(Regime before, Regime after)
    {
        var (winners, losers) = after.Trade.Against(before.Trade, isQuick ? QuickSmoothing : 0);
        var compared = Math.Max(sample.Projects.Count / ProjectsForOneCompared, FewestCompared);
        var changes = ReferenceEquals(before, after)
            ? PriceChanges.None
            : PriceChanges.Between(before, after, compared, shockSeed, isQuick);
        var purchases = before.Trade.Shares.Sum();
        double MassOf(string key) => key is ChangeOutcomes.Rising or ChangeOutcomes.Falling ? purchases : double.NaN;
        return
        [
            ("winners", winners, 1),
            ("losers", losers, 1),
            .. ChangeOutcomes.Of(changes).Select(figure => (figure.Key, figure.Value, MassOf(figure.Key))),
        ];
    }

    /// <summary>An equilibrium, or else why the uniform prices found are none.</summary>
    private sealed record Solved(Regime? Regime, string? Objection);
}
