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
    /// <summary>
    /// The firms on an average date for each firm in the data. A segment has as many buyers as keep its firms busy at
    /// the baseline, and keeps them in every scenario.
    /// </summary>
    public double FirmsPerUnit { get; init; } = 1;

    public override IReadOnlyList<OutcomeInfo> Outcomes => EconomyOutcomes.Labels;

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; } =
    [.. changes.Scenarios.Select(scenario => new ScenarioInfo(scenario.Name) { IsHeadline = true })];

    public override IEnumerable<string> Notes
    {
        get
        {
            yield return "Scenarios compare stationary states, and leave out the transition. "
                + "Their numerical error is what more sizes or more productivities change.";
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
        List<ScenarioValues> values = [Scenario(baseline, factors: [], near, precision)];
        foreach (var scenario in changes.Scenarios)
        {
            values.Add(Scenario(baseline, scenario.Factors, near, precision));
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

    private static ScenarioValues Failed(string why) => new(null) { Warning = why };

    private ScenarioValues Scenario(
        Economy baseline,
        Dictionary<string, double> factors,
        SearchEquilibrium? near,
        Precision precision
    )
    {
        cancellation.ThrowIfCancellationRequested();
        var changed = baseline;
        foreach (var (key, factor) in factors)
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
        return solved is null ? Failed(EconomyWarnings.NoEquilibrium) : Values(solved, precision);
    }

    private ScenarioValues Values(SearchEquilibrium solved, Precision precision)
    {
        var isFinal = precision == Precision.Final;
        var population = Population.Stationary(solved.In(economy.Risk.Usual));
        if (isFinal && !EquilibriumCheck.Of(solved, [population]).Passes())
        {
            return Failed("The equilibrium does not pass its checks.");
        }

        string?[] doubts =
        [
            EconomyWarnings.BindingGrid(population),
            EconomyWarnings.NegativePrices(population),
            EconomyWarnings.HeldCustomers(population),
            isFinal ? EconomyWarnings.InexactChain(solved.States) : null,
        ];
        var warning = string.Join(' ', doubts.OfType<string>());
        var outcomes = EconomyOutcomes.Of(population, solved.InactiveValues()[economy.Risk.Usual], measurement);
        return new ScenarioValues(outcomes) { Warning = warning.Length > 0 ? warning : null };
    }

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

        var before = EconomyOutcomes.Of(start, calm.InactiveValues()[0], measurement);
        var after = path.Select(at => EconomyOutcomes.Of(at.Population, at.InactiveValue, measurement));
        var buyers = FirmsPerUnit / start.Incumbents;
        var levels = after.Prepend(before).Select(outcomes => EconomyOutcomes.WithMasses(outcomes, buyers));
        return ImpulseResponse.Of(name, times, Outcomes, [.. levels]);
    }
}
