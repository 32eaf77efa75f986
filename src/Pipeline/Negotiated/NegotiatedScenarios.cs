using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Uniform prices, mergers and demergers, against negotiation among today's sellers.</summary>
internal sealed class NegotiatedScenarios : ScenarioSet
{
    private const string SamePricing = "AtSamePricing";
    private const double QuickSmoothing = 0.25;

    private static readonly OutcomeInfo[] Compared =
    [
        .. NegotiatedOutcomes.Totals,
        new("winners", "share of projects that gain"),
        new("losers", "share of projects that lose"),
    ];

    private readonly Stage stage;
    private readonly Func<double[]?, Population> population;
    private readonly Population baseline;
    private readonly List<NegotiatedScenario> scenarios = [];
    private readonly Ownership?[] ownerships;
    private readonly List<string> notes =
    [
        "Prices and markups are for a unit sold, before transport. Surplus, profit and welfare are for the average project, whatever it buys.",
    ];

    public NegotiatedScenarios(Stage stage, NegotiatedScenarioSettings settings, Func<double[]?, Population> population)
    {
        (this.stage, this.population, baseline) = (stage, population, population(null));
        if (settings.Uniform)
        {
            scenarios.Add(new NegotiatedScenario(NegotiatedScenarioSettings.UniformName, IsUniform: true));
        }

        if (settings.LargestMerger)
        {
            AddLargestMerger(settings.Uniform);
        }

        scenarios.AddRange(settings.Named);
        ownerships = [.. scenarios.Select(scenario => scenario.Restructure?.Invoke(baseline.Industry))];
        Scenarios = [.. scenarios.Select(scenario => new ScenarioInfo(scenario.Name) { IsHeadline = true })];
        var changesBoth = scenarios.Any(scenario => scenario is { IsUniform: true, Restructure: not null });
        Outcomes =
        [
            .. Compared,
            .. Compared
                .Where(_ => changesBoth)
                .Select(outcome => new OutcomeInfo(outcome.Key + SamePricing, $"{outcome.Label}, from ownership alone")
                {
                    IsMain = outcome.IsHeadline,
                    HasLevel = false,
                }),
            .. NegotiatedOutcomes.BySeller(baseline.Industry),
        ];
        if (changesBoth)
        {
            notes.Add(
                "Changes are from negotiated prices. Those \"from ownership alone\" are from the scenario's own way of pricing with today's sellers."
            );
        }

        if (
            scenarios.Any(scenario => scenario is { IsUniform: false, Restructure: not null })
            && baseline.Primitives.Bargain.Protocol != Protocol.TakeItOrLeaveIt
        )
        {
            notes.Add(
                "Unless a scenario gives a \"size\", a merged seller bargains with the size of its largest party, and a demerged one with that of its former owner."
            );
        }
    }

    public override IReadOnlyList<OutcomeInfo> Outcomes { get; }

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; }

    public override IEnumerable<string> Notes => notes;

    /// <summary>The projects on which figures of some precision are computed.</summary>
    public static ProjectSample Sample(Population population, Precision precision, ulong seed) =>
        ProjectSample.Draw(
            population,
            precision switch
            {
                Precision.Final => 32768,
                Precision.Quick => 512,
                _ => 8192,
            },
            SeededRandom.Derive(seed, Streams.NegotiatedScenarios + (int)precision)
        );

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var sample = Sample(parameters is null ? baseline : population(parameters), precision, stage.Seed);
        var (actual, smoothing) = (Ownership.Of(sample.Industry), precision == Precision.Quick ? QuickSmoothing : 0);
        var negotiated = Trade.Negotiated(sample, actual);
        var uniform = new Lazy<(Trade? Trade, string? Warning)>(() => Uniform(actual));
        return
        [
            Values(negotiated, negotiated),
            .. scenarios.Select((scenario, s) => Solve(scenario.IsUniform, ownerships[s])),
        ];

        ScenarioValues Solve(bool isUniform, Ownership? ownership)
        {
            stage.Cancellation.ThrowIfCancellationRequested();
            if (!isUniform)
            {
                return Values(Trade.Negotiated(sample, ownership ?? actual), negotiated);
            }

            var (trade, warning) = ownership is null ? uniform.Value : Uniform(ownership);
            return trade is null
                ? new ScenarioValues(null) { Warning = warning }
                : Values(trade, uniform.Value.Trade) with
                {
                    Warning = uniform.Value.Warning is { } why
                        ? $"there are no changes from ownership alone, because with today's sellers {why}"
                        : null,
                };
        }

        (Trade? Trade, string? Warning) Uniform(Ownership ownership)
        {
            var prices = UniformPrices.Solve(sample, ownership, cancellation: stage.Cancellation);
            var objection = NegotiatedOutcomes.Objection(
                prices,
                sample,
                ownership,
                tryDeviations: precision != Precision.Quick
            );
            return (objection is null ? Trade.AtPrices(sample, ownership, prices.Prices) : null, objection);
        }

        ScenarioValues Values(Trade trade, Trade? samePricing)
        {
            var outcomes = NegotiatedOutcomes.Of(sample.Industry, trade);
            (outcomes["winners"], outcomes["losers"]) = trade.Against(negotiated, smoothing);
            if (samePricing is not null)
            {
                var before = NegotiatedOutcomes.Of(sample.Industry, samePricing);
                foreach (var outcome in NegotiatedOutcomes.Totals)
                {
                    outcomes[outcome.Key + SamePricing] = outcomes[outcome.Key] - before[outcome.Key];
                }

                (outcomes["winners" + SamePricing], outcomes["losers" + SamePricing]) = trade.Against(
                    samePricing,
                    smoothing
                );
            }

            return double.IsFinite(outcomes["meanPrice"])
                ? new ScenarioValues(outcomes)
                : new ScenarioValues(null) { Warning = "nothing is sold at these parameters." };
        }
    }

    private void AddLargestMerger(bool alsoUniform)
    {
        var sellers = baseline.Industry.Sellers;
        if (sellers.Count < 2)
        {
            notes.Add("There is only one seller, and so no merger.");
            return;
        }

        var trade = Trade.Negotiated(
            Sample(baseline, Precision.FirstCheck, stage.Seed),
            Ownership.Of(baseline.Industry)
        );
        int[] parties =
        [
            .. Enumerable.Range(0, sellers.Count).OrderByDescending(f => trade.OfSeller(trade.Shares, f)).Take(2),
        ];
        var merger = new NegotiatedScenario(NegotiatedScenarioSettings.MergerName, IsUniform: false, industry =>
            Ownership.Of(industry).Merge(parties)
        );
        scenarios.AddRange(
            alsoUniform
                ? [merger, merger with { Name = NegotiatedScenarioSettings.UniformMergerName, IsUniform = true }]
                : [merger]
        );
        notes.Add($"The largest merger is of {sellers[parties[0]].Name} and {sellers[parties[1]].Name}.");
    }
}
