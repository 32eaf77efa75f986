namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>The baseline and every scenario, solved once on common draws.</summary>
/// <param name="Solutions">
/// The baseline and then each scenario, as <see cref="ScenarioSet.Evaluate"/> gives them.
/// </param>
internal sealed record SolvedScenarios(IReadOnlyList<ScenarioValues> Solutions)
{
    public ScenarioValues Baseline => Solutions[0];

    public static SolvedScenarios Of(ScenarioSet set, double[]? parameters, Precision precision) =>
        new(set.Evaluate(parameters, precision));

    /// <summary>One outcome, or NaN if there is no solution or it lacks that outcome.</summary>
    public static double Value(IReadOnlyDictionary<string, double>? outcomes, string key) =>
        outcomes?.GetValueOrDefault(key, double.NaN) ?? double.NaN;

    /// <summary>A scenario, by its place in <see cref="ScenarioSet.Scenarios"/>.</summary>
    public ScenarioValues Scenario(int scenario) => Solutions[scenario + 1];

    /// <summary>A scenario's outcome less the baseline's, or NaN.</summary>
    public double Change(int scenario, string key) =>
        Value(Scenario(scenario).Outcomes, key) - Value(Baseline.Outcomes, key);

    /// <summary>Whether anything that the other evaluation solved has no solution here.</summary>
    public bool FailsWhereSolvedIn(SolvedScenarios other) =>
        Solutions.Zip(other.Solutions).Any(pair => pair.First.Outcomes is null && pair.Second.Outcomes is not null);
}
