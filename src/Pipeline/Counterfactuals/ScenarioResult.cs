using Counteroffer.Estimation.Bootstrap;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>One scenario's figures, by outcome. One that is not identified is NaN, and null in JSON.</summary>
internal sealed record ScenarioResult(
    string Name,
    double? Lambda,
    bool Converged,
    IReadOnlyDictionary<string, double>? Outcomes
)
{
    // A 95% interval is about this many standard errors wide, which is near enough to choose digits by.
    private const int ErrorsInAnInterval = 4;

    /// <summary>From the baseline: <see cref="Direct"/> plus <see cref="Response"/>.</summary>
    public IReadOnlyDictionary<string, double>? Change { get; init; }

    /// <summary>The change with firms' first moves held at the baseline's.</summary>
    public IReadOnlyDictionary<string, double>? Direct { get; init; }

    /// <summary>The rest of the change, which comes from firms' response.</summary>
    public IReadOnlyDictionary<string, double>? Response { get; init; }

    public IReadOnlyDictionary<string, Interval?>? Interval { get; init; }

    public IReadOnlyDictionary<string, double>? NumericalError { get; init; }

    /// <summary>
    /// The outcomes whose change is smaller than its numerical error, so that not even its sign is known.
    /// </summary>
    public IReadOnlyList<string> WithinNumericalError { get; set; } = [];

    public double? GridValue { get; init; }

    public bool IsHeadline { get; init; }

    /// <summary>
    /// What decides the digits of a change: its standard error or its numerical error, whichever is larger.
    /// </summary>
    public double Uncertainty(string key)
    {
        var standardError = Interval?[key] is { } interval ? (interval.Upper - interval.Lower) / ErrorsInAnInterval : 0;
        var numericalError = NumericalError?[key] ?? 0;
        return double.MaxNumber(standardError, numericalError);
    }
}
