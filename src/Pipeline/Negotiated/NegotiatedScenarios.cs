using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Uniform prices, mergers and demergers, against negotiation among today's sellers.</summary>
internal sealed class NegotiatedScenarios : ScenarioSet
{
    // Projects in a sample, each a power of two. Quick figures are computed many times over, and final ones once.
    private const int QuickProjects = 512;
    private const int CheckProjects = 8192;
    private const int FinalProjects = 32768;

    private static readonly OutcomeInfo[] Compared =
    [
        .. NegotiatedOutcomes.Totals,
        new("winners", "share of projects that gain"),
        new("losers", "share of projects that lose"),
    ];

    private readonly Stage stage;
    private readonly Func<double[]?, Population> populationAt;
    private readonly Population baseline;
    private readonly List<NegotiatedScenario> scenarios = [];

    // For each scenario, its owners; null where they are today's.
    private readonly Ownership?[] ownerships;
    private readonly List<string> notes =
    [
        "Prices and markups are for a unit sold, before transport. "
            + "Surplus, profit and welfare are for the average project, whatever it buys.",
    ];

    /// <param name="stage">Gives the seed.</param>
    /// <param name="settings">Which scenarios.</param>
    /// <param name="populationAt">The projects at some parameters, or for null at the baseline's.</param>
    public NegotiatedScenarios(
        Stage stage,
        NegotiatedScenarioSettings settings,
        Func<double[]?, Population> populationAt
    )
    {
        this.stage = stage;
        this.populationAt = populationAt;
        baseline = populationAt(null);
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

        List<OutcomeInfo> outcomes = [.. Compared];
        var changesPricingAndOwners = scenarios.Any(scenario => scenario is { IsUniform: true, Restructure: not null });
        if (changesPricingAndOwners)
        {
            outcomes.AddRange(Compared.Select(FromOwnershipAlone));
            notes.Add(
                "Changes are from negotiated prices. "
                    + "Those \"from ownership alone\" are from the scenario's own way of pricing with today's sellers."
            );
        }

        Outcomes = [.. outcomes, .. NegotiatedOutcomes.BySeller(baseline.Industry)];

        var newSellersNegotiate = scenarios.Any(scenario => scenario is { IsUniform: false, Restructure: not null });
        if (newSellersNegotiate && baseline.Primitives.Bargain.Protocol != Protocol.TakeItOrLeaveIt)
        {
            notes.Add(
                "Unless a scenario gives a \"size\", a merged seller bargains with the size of its largest party, "
                    + "and a demerged one with that of its former owner."
            );
        }
    }

    public override IReadOnlyList<OutcomeInfo> Outcomes { get; }

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; }

    public override IEnumerable<string> Notes => notes;

    /// <summary>The projects on which figures of some precision are computed.</summary>
    public static ProjectSample Sample(Population population, Precision precision, ulong seed)
    {
        var count = precision switch
        {
            Precision.Final => FinalProjects,
            Precision.Quick => QuickProjects,
            _ => CheckProjects,
        };
        var stream = Streams.NegotiatedScenarios + (int)precision;
        return ProjectSample.Draw(population, count, SeededRandom.Derive(seed, stream));
    }

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var population = parameters is null ? baseline : populationAt(parameters);
        var evaluator = new ScenarioEvaluator(Sample(population, precision, stage.Seed), precision, stage.Cancellation);
        return
        [
            evaluator.Baseline(),
            .. scenarios.Zip(ownerships, (scenario, ownership) => evaluator.Solve(scenario.IsUniform, ownership)),
        ];
    }

    private static OutcomeInfo FromOwnershipAlone(OutcomeInfo outcome) =>
        new(outcome.Key + ScenarioEvaluator.SamePricing, $"{outcome.Label}, from ownership alone")
        {
            IsMain = outcome.IsHeadline,
            HasLevel = false,
        };

    private void AddLargestMerger(bool alsoUniform)
    {
        var sellers = baseline.Industry.Sellers;
        if (sellers.Count < 2)
        {
            notes.Add("There is only one seller, and so no merger.");
            return;
        }

        var sample = Sample(baseline, Precision.FirstCheck, stage.Seed);
        var trade = Trade.Negotiated(sample, Ownership.Of(baseline.Industry));
        var byShare = Enumerable.Range(0, sellers.Count).OrderByDescending(f => trade.OfSeller(trade.Shares, f));
        int[] parties = [.. byShare.Take(2)];
        var merger = new NegotiatedScenario(NegotiatedScenarioSettings.MergerName, IsUniform: false, industry =>
            Ownership.Of(industry).Merge(parties)
        );
        scenarios.Add(merger);
        if (alsoUniform)
        {
            scenarios.Add(merger with { Name = NegotiatedScenarioSettings.UniformMergerName, IsUniform = true });
        }

        notes.Add($"The largest merger is of {sellers[parties[0]].Name} and {sellers[parties[1]].Name}.");
    }
}
