using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Solves scenarios on one sample of projects, and compares each with today's sellers.</summary>
internal sealed class ScenarioEvaluator
{
    /// <summary>Ends the key of a change from today's sellers under the scenario's own way of pricing.</summary>
    public const string SamePricing = "AtSamePricing";

    /// <summary>Begins the key of the level from which such a change is measured. It is never reported.</summary>
    public const string Before = "before:";

    // Quick figures are differentiated in the parameters, and whole counts of winners and losers have no slope.
    private const double QuickSmoothing = 0.25;

    private readonly ProjectSample sample;
    private readonly bool isQuick;
    private readonly CancellationToken cancellation;
    private readonly Ownership actual;
    private readonly Trade negotiatedToday;
    private readonly Lazy<UniformTrade> uniformToday;

    public ScenarioEvaluator(ProjectSample sample, Precision precision, CancellationToken cancellation)
    {
        this.sample = sample;
        this.cancellation = cancellation;
        isQuick = precision == Precision.Quick;
        actual = Ownership.Of(sample.Industry);
        negotiatedToday = Trade.Negotiated(sample, actual);
        uniformToday = new Lazy<UniformTrade>(() => SolveUniform(sample, actual));
    }

    /// <summary>The outcomes of every seller in any scenario, which are zero where it has not entered.</summary>
    public required IReadOnlyList<OutcomeInfo> BySeller { get; init; }

    /// <summary>Segments are added up over projects, and their shares are of purchases.</summary>
    public required double ProjectsPerPurchase { get; init; }

    public ScenarioValues Baseline() => Values(sample.Industry, negotiatedToday, samePricingToday: negotiatedToday);

    /// <param name="isUniform">Whether prices are uniform or negotiated.</param>
    /// <param name="ownership">Null for today's sellers.</param>
    /// <param name="entered">The same projects with the sellers that enter; null if none does.</param>
    public ScenarioValues Solve(bool isUniform, Ownership? ownership, ProjectSample? entered)
    {
        var projects = entered ?? sample;
        cancellation.ThrowIfCancellationRequested();
        if (!isUniform)
        {
            return Values(
                projects.Industry,
                Trade.Negotiated(projects, ownership ?? actual),
                samePricingToday: negotiatedToday
            );
        }

        var scenario = ownership is null ? uniformToday.Value : SolveUniform(projects, ownership);
        if (scenario.Trade is null)
        {
            return new ScenarioValues(null) { Warning = scenario.Objection };
        }

        var today = uniformToday.Value;
        var warning = today.Objection is null
            ? null
            : $"there are no changes from ownership alone, because with today's sellers {today.Objection}";
        return Values(projects.Industry, scenario.Trade, today.Trade) with { Warning = warning };
    }

    private UniformTrade SolveUniform(ProjectSample projects, Ownership ownership)
    {
        var prices = UniformPrices.Solve(projects, ownership, cancellation: cancellation);
        var objection = NegotiatedOutcomes.Objection(prices, projects, ownership, tryDeviations: !isQuick);
        var trade = objection is null ? Trade.AtPrices(projects, ownership, prices.Prices) : null;
        return new UniformTrade(trade, objection);
    }

    private ScenarioValues Values(Industry industry, Trade trade, Trade? samePricingToday)
    {
        var smoothing = isQuick ? QuickSmoothing : 0;
        var outcomes = NegotiatedOutcomes.Of(industry, trade);
        foreach (var outcome in BySeller)
        {
            outcomes.TryAdd(outcome.Key, 0);
        }

        (outcomes["winners"], outcomes["losers"]) = trade.Against(negotiatedToday, smoothing);
        if (samePricingToday is not null)
        {
            var before = NegotiatedOutcomes.Of(sample.Industry, samePricingToday);
            foreach (var outcome in NegotiatedOutcomes.Totals)
            {
                outcomes[outcome.Key + SamePricing] = outcomes[outcome.Key] - before[outcome.Key];
                outcomes[Before + outcome.Key] = before[outcome.Key];
            }

            var (winners, losers) = trade.Against(samePricingToday, smoothing);
            outcomes["winners" + SamePricing] = winners;
            outcomes["losers" + SamePricing] = losers;
        }

        if (!double.IsFinite(outcomes["meanPrice"]))
        {
            return new ScenarioValues(null) { Warning = "nothing is sold at these parameters." };
        }

        foreach (var key in outcomes.Keys.ToArray())
        {
            var mass = key.StartsWith(Before, StringComparison.Ordinal)
                ? NegotiatedOutcomes.MassOf(key[Before.Length..], samePricingToday!)
                : NegotiatedOutcomes.MassOf(key, trade);
            outcomes[ScenarioValues.AmongKey(key)] = ProjectsPerPurchase * mass;
        }

        return new ScenarioValues(outcomes);
    }

    /// <summary>The trade at uniform prices, or else why the prices found are no equilibrium.</summary>
    private sealed record UniformTrade(Trade? Trade, string? Objection);
}
