using Counteroffer.Estimation.CustomerCapital;
using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Counterfactuals;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>Comparative statics and impulse responses. Nothing is simulated.</summary>
internal sealed class EconomyScenarios(
    EconomyChanges changes,
    Economy economy,
    Measurement measurement,
    CancellationToken cancellation
) : ScenarioSet
{
    // The classes are those of the set's own parameters, so that intervals are for the same sizes.
    private readonly SizeClasses classes = ClassesFor(changes, economy, measurement);

    /// <summary>
    /// The firms on an average date for each firm in the data. A segment has as many buyers as keep its firms busy at
    /// the baseline, and keeps them in every scenario.
    /// </summary>
    public double FirmsPerUnit { get; init; } = 1;

    public override IReadOnlyList<OutcomeInfo> Outcomes =>
        [.. EconomyOutcomes.Labels, .. ContractOutcomes.Labels(changes), .. classes.Labels];

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; } =
    [.. changes.Scenarios.Select(scenario => new ScenarioInfo(scenario.Name) { IsHeadline = true })];

    public override IEnumerable<string> Notes
    {
        get
        {
            yield return "Scenarios compare stationary states, and leave out the transition. "
                + "Their numerical error is what more sizes or more productivities change.";
            if (classes.Note is { } note)
            {
                yield return note;
            }

            if (changes.HasDiscrimination)
            {
                yield return "Price discrimination changes no seller's growth. Many prices are then an equilibrium, "
                    + "and each scenario shows one of them. Prices leave out signing bonuses.";
            }

            if (changes.HasSwitching)
            {
                yield return "A customer who switches pays an exit fee that covers his seller's loss. "
                    + "Prices leave out those fees.";
            }

            if (changes.Shocks.Count > 0)
            {
                yield return "Each shock is a surprise to an economy without aggregate risk. "
                    + "Its responses have no intervals.";
            }
        }
    }

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var calibrated = parameters is null ? economy : EconomyParameters.With(economy, parameters);
        var baseline = OnGridFor(precision, calibrated);
        var near = PolicyIteration.Solve(baseline);

        // The baseline comes first, as a scenario that changes nothing.
        List<ScenarioValues> values =
        [
            Scenario(baseline, new EconomyScenario("baseline", Factors: []), near, precision),
        ];
        foreach (var scenario in changes.Scenarios)
        {
            values.Add(Scenario(baseline, scenario, near, precision));
        }

        var buyers = FirmsPerUnit / SolvedScenarios.Value(values[0].Outcomes, "sellers");
        return
        [
            .. values.Select(one =>
                one.Outcomes is null ? one : one with { Outcomes = EconomyOutcomes.WithMasses(one.Outcomes, buyers) }
            ),
        ];
    }

    public override IReadOnlyList<ImpulseResponse> Responses()
    {
        var calm = PolicyIteration.Solve(economy with { Risk = AggregateRisk.None });
        return [.. changes.Shocks.Select(shock => Response(shock.Name, shock.Impulse, calm))];
    }

    // One check has half as many sizes again. The other halves the spacing of productivities, for which Tauchen's
    // step must be a quarter as long.
    private static Economy OnGridFor(Precision precision, Economy usual) =>
        precision switch
        {
            Precision.FirstCheck => usual with { Sizes = 3 * usual.Sizes / 2 },
            Precision.SecondCheck => usual with
            {
                ProductivityPoints = (2 * usual.ProductivityPoints) - 1,
                TauchenStep = usual.TauchenStep / 4,
            },
            _ => usual,
        };

    // One check has twice the rungs. In the other, sellers keep twice as sharply to their best one.
    private static Switching OnLadderFor(Precision precision, Switching usual) =>
        precision switch
        {
            Precision.FirstCheck => usual with { Rungs = 2 * usual.Rungs },
            Precision.SecondCheck => usual with { Sharpness = 2 * usual.Sharpness },
            _ => usual,
        };

    private static SizeClasses ClassesFor(EconomyChanges changes, Economy economy, Measurement measurement) =>
        changes.SizeClasses is { } ends
            ? SizeClasses.EndingAt(ends)
            : SizeClasses.AtMedian(Population.StationaryIn(economy), measurement);

    private static ScenarioValues Failed(string why) => new(null) { Warning = why };

    private ScenarioValues Scenario(
        Economy baseline,
        EconomyScenario scenario,
        SearchEquilibrium? near,
        Precision precision
    )
    {
        cancellation.ThrowIfCancellationRequested();
        var changed = baseline;
        foreach (var (key, factor) in scenario.Factors)
        {
            var number = EconomyNumber.ByKey[key];
            var value = factor * number.Get(baseline);
            if (!number.Range.Contains(value))
            {
                return Failed($"{key} would not be {number.Range.Wording}. Choose another factor.");
            }

            changed = number.Set(changed, value);
        }

        var solved = PolicyIteration.Solve(changed, near);
        return solved is null ? Failed(EconomyWarnings.NoEquilibrium) : Values(solved, scenario, precision);
    }

    private ScenarioValues Values(SearchEquilibrium solved, EconomyScenario scenario, Precision precision)
    {
        var isFinal = precision == Precision.Final;
        var population = Population.Stationary(solved.In(economy.Risk.Usual));
        if (isFinal && !EquilibriumCheck.Of(solved, [population]).Passes())
        {
            return Failed("The equilibrium does not pass its checks.");
        }

        var terms = TermsOf(population, scenario, precision);
        if (terms is null)
        {
            return Failed("No equilibrium was found in which customers search that hard. Lower \"customerSearch\".");
        }

        // Under discrimination no promise ever falls, and a place has only the mean of its customers' prices.
        var hasOnePrice = scenario.Discrimination is null;
        string?[] doubts =
        [
            EconomyWarnings.BindingGrid(terms.Population),
            hasOnePrice ? EconomyWarnings.NegativePrices(terms.Population) : null,
            hasOnePrice ? EconomyWarnings.HeldCustomers(terms.Population) : null,
            isFinal ? EconomyWarnings.InexactChain(solved.States) : null,
        ];
        var warning = string.Join(' ', doubts.OfType<string>());
        var inactiveValue =
            scenario.CustomerSearch > 0
                ? terms.Population.Conduct.InactiveValues()[0]
                : solved.InactiveValues()[economy.Risk.Usual];
        var outcomes = OutcomesOf(terms, inactiveValue);
        return new ScenarioValues(outcomes) { Warning = warning.Length > 0 ? warning : null };
    }

    // Null if customers search, and no equilibrium is found.
    private ContractOutcomes? TermsOf(Population usual, EconomyScenario scenario, Precision precision)
    {
        if (scenario.Discrimination is { } kind)
        {
            return ContractOutcomes.Of(PriceDiscrimination.Of(usual, kind));
        }

        if (scenario.CustomerSearch == 0)
        {
            return new ContractOutcomes(usual);
        }

        var switching = OnLadderFor(precision, new Switching(scenario.CustomerSearch));
        var solved = SwitchingSolver.Solve(usual.Conduct, switching, cancellation);
        return solved is not null && solved.Passes() ? ContractOutcomes.Of(solved) : null;
    }

    private Dictionary<string, double> OutcomesOf(ContractOutcomes terms, double inactiveValue) =>
        EconomyOutcomes
            .Of(terms.Population, inactiveValue, measurement)
            .Concat(terms.Values(changes))
            .Concat(classes.Of(terms.Population, measurement))
            .ToDictionary();

    private ImpulseResponse Response(string name, Impulse impulse, SearchEquilibrium? calm)
    {
        if (calm is null)
        {
            return ImpulseResponse.Failed(name, EconomyWarnings.NoEquilibrium);
        }

        var start = Population.Stationary(calm);
        var path = Transition.After(start, impulse, changes.Horizon, cancellation);
        if (path is null)
        {
            return ImpulseResponse.Failed(
                name,
                "the shocked economy has no equilibrium, or the shock lasts too long to follow. "
                    + "Make it smaller, or raise its \"reversion\"."
            );
        }

        double[] times = [.. path.Select((_, k) => k * changes.Horizon / Transition.Intervals)];
        var entryStops = Array.FindIndex(path, at => !(at.Population.Entering >= 0));
        if (entryStops >= 0)
        {
            return ImpulseResponse.Failed(
                name,
                Invariant($"entry would have to be negative after {times[entryStops]:G3} years, ")
                    + "where the model's equilibrium does not hold. Make the shock smaller."
            );
        }

        var before = OutcomesOf(new ContractOutcomes(start), calm.InactiveValues()[0]);
        var after = path.Select(at => OutcomesOf(new ContractOutcomes(at.Population), at.InactiveValue));
        var buyers = FirmsPerUnit / start.Incumbents;
        var levels = after.Prepend(before).Select(outcomes => EconomyOutcomes.WithMasses(outcomes, buyers));
        return ImpulseResponse.Of(name, times, [.. EconomyOutcomes.Labels, .. classes.Labels], [.. levels]);
    }
}
