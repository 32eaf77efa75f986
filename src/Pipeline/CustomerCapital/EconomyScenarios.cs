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
    public override IReadOnlyList<OutcomeInfo> Outcomes => EconomyOutcomes.Labels;

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; } =
    [.. changes.Scenarios.Select(scenario => new ScenarioInfo(scenario.Name) { IsHeadline = true })];

    public override IEnumerable<string> Notes =>
        [
            "Scenarios compare stationary states, and leave out the transition. Their numerical error is what more sizes or more productivities change.",
            .. changes.Shocks.Count > 0
                ? ["Each shock is a surprise to an economy without aggregate risk. Its responses have no intervals."]
                : (string[])[],
        ];

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var baseline = parameters is null ? economy : EconomyParameters.With(economy, parameters);
        baseline = precision switch
        {
            Precision.FirstCheck => baseline with { Sizes = 3 * baseline.Sizes / 2 },
            Precision.SecondCheck => baseline with
            {
                ProductivityPoints = (2 * baseline.ProductivityPoints) - 1,
                TauchenStep = baseline.TauchenStep / 4,
            },
            _ => baseline,
        };
        var near = PolicyIteration.Solve(baseline);
        return
        [
            .. changes
                .Scenarios.Select(scenario => scenario.Factors)
                .Prepend([])
                .Select(factors =>
                {
                    cancellation.ThrowIfCancellationRequested();
                    var changed = factors.Aggregate(baseline, (known, factor) =>
                        EconomySettings
                            .Numbers[factor.Key]
                            .With(known, factor.Value * EconomySettings.Numbers[factor.Key].Of(known))
                    );
                    return
                        factors.Keys.FirstOrDefault(key =>
                            !EconomySettings.Numbers[key].Range.Contains(EconomySettings.Numbers[key].Of(changed))
                        )
                            is { } outside
                        ? new ScenarioValues(null)
                        {
                            Warning =
                                $"{outside} would not be {EconomySettings.Numbers[outside].Range.Wording}. Choose another factor.",
                        }
                        : Values(PolicyIteration.Solve(changed, near), precision);
                }),
        ];
    }

    public override IReadOnlyList<ImpulseResponse> Responses()
    {
        var calm = PolicyIteration.Solve(economy with { Risk = AggregateRisk.None });
        return
        [
            .. changes.Shocks.Select(shock =>
                calm is null
                    ? ImpulseResponse.Failed(shock.Name, EconomyOutcomes.NoEquilibrium)
                    : Response(shock.Name, shock.Impulse, calm)
            ),
        ];
    }

    private ScenarioValues Values(SearchEquilibrium? solved, Precision precision)
    {
        if (solved is null)
        {
            return new(null) { Warning = EconomyOutcomes.NoEquilibrium };
        }

        var population = Population.Stationary(solved.In(economy.Risk.Usual));
        string?[] doubts =
        [
            EconomyOutcomes.GridWarning(population),
            EconomyOutcomes.PriceWarning(population),
            EconomyOutcomes.ContractWarning(population),
            precision == Precision.Final
                ? EconomySettings.ChainFault(
                    solved.States.Productivity,
                    solved.Economy.ProductivityReversion,
                    solved.Economy.ProductivityVolatility
                )
                : null,
        ];
        return
            precision == Precision.Final
            && !(EquilibriumCheck.Of(solved, [population]).Largest() < EquilibriumCheck.Tolerance)
            ? new(null) { Warning = "The equilibrium does not pass its checks." }
            : new(EconomyOutcomes.Of(population, solved.InactiveValues()[economy.Risk.Usual], measurement))
            {
                Warning = string.Join(' ', doubts.OfType<string>()) is { Length: > 0 } said ? said : null,
            };
    }

    private ImpulseResponse Response(string name, Impulse impulse, SearchEquilibrium calm)
    {
        var start = Population.Stationary(calm);
        if (Transition.After(start, impulse, changes.Horizon, cancellation) is not { } path)
        {
            return ImpulseResponse.Failed(
                name,
                "the shocked economy has no equilibrium, or the shock lasts too long to follow. Make it smaller, or raise its \"reversion\"."
            );
        }

        double[] times = [.. path.Select((_, k) => k * changes.Horizon / Transition.Intervals)];
        if (Array.FindIndex(path, at => !(at.Population.Entering >= 0)) is >= 0 and var stop)
        {
            return ImpulseResponse.Failed(
                name,
                Invariant(
                    $"entry would have to be negative after {times[stop]:G3} years, where the model's equilibrium does not hold. Make the shock smaller."
                )
            );
        }

        var (before, after) = (
            EconomyOutcomes.Of(start, calm.InactiveValues()[0], measurement),
            path.Select(at => EconomyOutcomes.Of(at.Population, at.InactiveValue, measurement)).ToArray()
        );
        return new ImpulseResponse(
            name,
            times,
            before.ToDictionary(
                level => level.Key,
                level => after.Select(at => 100 * (at[level.Key] - level.Value) / Math.Abs(level.Value)).ToArray()
            )
        );
    }
}
