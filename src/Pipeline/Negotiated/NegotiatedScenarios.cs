using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Other ways of pricing, mergers, demergers and entry, against negotiation among today's sellers.</summary>
internal sealed class NegotiatedScenarios : ScenarioSet
{
    // Projects in a sample, each a power of two. Quick figures are computed many times over, and final ones once.
    private const int QuickProjects = 512;
    private const int CheckProjects = 8192;
    private const int FinalProjects = 32768;

    // The logit shocks have a stream of their own within that of their sample of projects.
    private const int ShockStream = -1;

    private static readonly OutcomeInfo[] Compared = [.. NegotiatedOutcomes.Totals, .. ChangeOutcomes.Distribution];

    private readonly Stage stage;
    private readonly Func<double[]?, Population> populationAt;
    private readonly Population baseline;
    private readonly WiderIndustry? wider;
    private readonly OutcomeInfo[] bySeller;
    private readonly List<NegotiatedScenario> scenarios = [];

    // For each scenario, its owners; null where they are today's.
    private readonly Ownership?[] ownerships;
    private readonly List<string> notes =
    [
        "Prices and markups are for a unit sold, before transport. "
            + "Surplus, profit and welfare are for the average project, whatever it buys.",
        "A purchase's change in price is for the product that it buys today, with all its shocks held, "
            + "whether or not it would still buy that.",
    ];

    /// <param name="stage">Gives the seed.</param>
    /// <param name="settings">Which scenarios.</param>
    /// <param name="populationAt">The projects at some parameters, or for null at the baseline's.</param>
    /// <param name="wider">Null outside a segment.</param>
    public NegotiatedScenarios(
        Stage stage,
        NegotiatedScenarioSettings settings,
        Func<double[]?, Population> populationAt,
        WiderIndustry? wider = null
    )
    {
        this.wider = wider;
        this.stage = stage;
        this.populationAt = populationAt;
        baseline = populationAt(null);
        if (settings.Uniform)
        {
            scenarios.Add(new NegotiatedScenario(NegotiatedScenarioSettings.UniformName, Pricing.Uniform));
        }

        if (settings.LargestMerger)
        {
            AddLargestMerger(settings.Uniform);
        }

        scenarios.AddRange(settings.Named);
        ownerships = [.. scenarios.Select(scenario => scenario.OwnershipIn(baseline, wider?.OtherProducts ?? []))];
        Scenarios = [.. scenarios.Select(scenario => new ScenarioInfo(scenario.Name) { IsHeadline = true })];

        List<OutcomeInfo> outcomes = [.. Compared];
        var changesPricingAndOwners = scenarios.Any(scenario =>
            scenario is { Pricing: not Pricing.Negotiated, Restructure: not null }
        );
        if (changesPricingAndOwners)
        {
            outcomes.AddRange(Compared.Select(FromOwnershipAlone));
            notes.Add(
                "Changes are from negotiated prices. "
                    + "Those \"from ownership alone\" are from the scenario's own way of pricing with today's sellers."
            );
        }

        if (scenarios.Any(scenario => scenario.FindsSaving))
        {
            outcomes.AddRange(ChangeOutcomes.Savings);
            notes.Add(
                "The offsetting saving is the cut in the merged seller's costs that brings the mean price of all "
                    + "sellers back to that without the merger, under the same way of pricing. "
                    + "Under uniform prices, it is found only for mergers that are named under \"scenarios\"."
            );
        }

        if (wider is not null)
        {
            notes.Add("Percentiles and offsetting savings are for each segment alone, in each scenario's own table.");
        }

        var sellersOfferAlready = baseline.Primitives.Bargain.Protocol == Protocol.TakeItOrLeaveIt;
        if (sellersOfferAlready && scenarios.Any(scenario => scenario.Pricing == Pricing.TakeItOrLeaveIt))
        {
            notes.Add("The model's protocol is take-it-or-leave-it, so that way of pricing changes nothing.");
        }

        SellerEntry[] entrants = [.. scenarios.SelectMany(scenario => scenario.Entrants)];
        var sellers = baseline.Industry.Sellers.Select(seller => seller.Name);
        bySeller = [.. NegotiatedOutcomes.BySeller(sellers.Union(entrants.Select(entrant => entrant.Name)))];
        Outcomes = [.. outcomes, .. bySeller];
        foreach (var entrant in entrants.Where(entrant => entrant.Originals(baseline.Industry).Length == 0))
        {
            notes.Add($"{entrant.Name} does not enter, since what it is like is not on sale.");
        }

        if (entrants.Length > 0)
        {
            notes.Add("A new product has its own logit shock, so entry adds variety as well as competition.");
        }

        var newSellersNegotiate = scenarios.Any(scenario =>
            scenario is { Pricing: Pricing.Negotiated, Restructure: not null }
        );
        if (newSellersNegotiate && !sellersOfferAlready)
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
        return ProjectSample.Draw(population, count, SeedOf(precision, seed));
    }

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var population = parameters is null ? baseline : populationAt(parameters);
        var sample = Sample(population, precision, stage.Seed);
        var shockSeed = SeededRandom.Derive(SeedOf(precision, stage.Seed), ShockStream);
        var evaluator = new ScenarioEvaluator(sample, precision, shockSeed, stage.Cancellation)
        {
            BySeller = bySeller,
            ProjectsPerPurchase = wider?.ProjectsPerPurchase ?? 1,
        };
        ScenarioValues Solve(NegotiatedScenario scenario, Ownership? ownership)
        {
            // Which projects are drawn, and their tastes, do not depend on the products.
            var entered =
                scenario.Entrants.Count == 0 ? null : Sample(scenario.AfterEntry(population), precision, stage.Seed);
            return evaluator.Solve(scenario, ownership, entered);
        }

        return [evaluator.Baseline(), .. scenarios.Zip(ownerships, Solve)];
    }

    // The two sides of a change in a ratio are means over different units.
    public override double AddUp(string key, Func<string, double> mean) =>
        NegotiatedOutcomes.Totals.FirstOrDefault(total => total.Key + ScenarioEvaluator.SamePricing == key) is { } level
            ? mean(level.Key) - mean(ScenarioEvaluator.Before + level.Key)
            : mean(key);

    private static ulong SeedOf(Precision precision, ulong seed) =>
        SeededRandom.Derive(seed, Streams.NegotiatedScenarios + (int)precision);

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

        // The same two merge in every segment.
        var sales = wider?.Sales ?? SharesOfSellers();
        var byShare = Enumerable.Range(0, sellers.Count).OrderByDescending(f => sales[f]);
        int[] parties = [.. byShare.Take(2)];
        var merger = new NegotiatedScenario(NegotiatedScenarioSettings.MergerName, Pricing.Negotiated, industry =>
            Ownership.Of(industry).Merge(parties)
        )
        {
            FindsSaving = true,
        };
        scenarios.Add(merger);
        if (alsoUniform)
        {
            // Its saving would take several more equilibria at every point, so only a named scenario asks for that.
            scenarios.Add(
                merger with
                {
                    Name = NegotiatedScenarioSettings.UniformMergerName,
                    Pricing = Pricing.Uniform,
                    FindsSaving = false,
                }
            );
        }

        notes.Add($"The largest merger is of {sellers[parties[0]].Name} and {sellers[parties[1]].Name}.");
    }

    private double[] SharesOfSellers()
    {
        var sample = Sample(baseline, Precision.FirstCheck, stage.Seed);
        var trade = Trade.Negotiated(sample, Ownership.Of(baseline.Industry));
        return [.. baseline.Industry.Sellers.Select((_, f) => trade.OfSeller(trade.Shares, f))];
    }
}
