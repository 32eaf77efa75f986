using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>A seller's state in the usual aggregate state.</summary>
/// <param name="Share">Of incumbents.</param>
/// <param name="Tightness">In the market for its next customer.</param>
internal sealed record SellerTerms(
    int Size,
    double Productivity,
    double Share,
    double Price,
    double Markup,
    double Promise,
    double JointSurplus,
    double SellerValue,
    double Tightness
);

/// <summary>The aggregates once the economy has stayed long in one aggregate state.</summary>
/// <param name="Factor">What multiplies v or w there.</param>
internal sealed record StateOutcomes(double Factor, IReadOnlyDictionary<string, double> Outcomes);

/// <summary>equilibrium.json for customer capital.</summary>
/// <param name="Residual">The largest of <paramref name="Checks"/>.</param>
internal sealed record EconomySolution(
    bool Converged,
    double? Residual,
    EquilibriumCheck? Checks,
    int Iterations,
    IReadOnlyDictionary<string, double>? Outcomes,
    IReadOnlyDictionary<string, double>? Moments,
    IReadOnlyList<StateOutcomes> AggregateStates,
    IReadOnlyList<SellerTerms> Pricing,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    public static EconomySolution Of(SearchEquilibrium? solved, Measurement measurement)
    {
        if (solved is null)
        {
            return new EconomySolution(false, null, null, 0, null, null, [], [], [EconomyOutcomes.NoEquilibrium]);
        }

        var (economy, inactive) = (solved.Economy, solved.InactiveValues());
        Population[] populations = [.. inactive.Select((_, state) => Population.Stationary(solved.In(state)))];
        StateOutcomes[] states =
        [
            .. populations.Select(
                (all, state) =>
                    new StateOutcomes(
                        Math.Exp(economy.Risk.Chain.Logs[state]),
                        EconomyOutcomes.Of(all, inactive[state], measurement)
                    )
            ),
        ];
        var (checks, usual, value) = (
            EquilibriumCheck.Of(solved, populations),
            populations[economy.Risk.Usual],
            inactive[economy.Risk.Usual]
        );
        var (joint, promises, width, total) = (
            usual.Conduct.JointSurplus([value]),
            usual.Conduct.Promises([value]),
            usual.States.Width,
            usual.Incumbents
        );
        var (converged, moments) = (checks.Largest() < EquilibriumCheck.Tolerance, FirmMoments.Of(usual, measurement));
        var entryStops = populations
            .Zip(populations.Skip(1))
            .Any(pair =>
                Math.Min(
                    Population.Around(pair.First.Conduct, pair.Second.Sellers).Entering,
                    Population.Around(pair.Second.Conduct, pair.First.Sellers).Entering
                ) < 0
            );
        string?[] warnings =
        [
            converged
                ? null
                : Invariant(
                    $"The equations hold only to {checks.Largest():0.0e0}. Check that the rates are per year, and the costs on the scale of \"utility\"."
                ),
            EconomyOutcomes.GridWarning(populations.MaxBy(all => all.ShareAtLargestSize)!),
            EconomySettings.ChainFault(
                solved.States.Productivity,
                economy.ProductivityReversion,
                economy.ProductivityVolatility
            ),
            EconomyOutcomes.PriceWarning(usual)
                ?? (
                    moments is null
                        ? "The moments are not given, since sellers change too often in a period to follow. Shorten \"period\"."
                        : null
                ),
            entryStops
                ? "After a jump of the aggregate shock, entry would have to be negative, so the equilibrium does not hold just then. Lower its volatility, or add points."
                : null,
            EconomyOutcomes.ContractWarning(usual),
        ];
        return new EconomySolution(
            converged,
            checks.Largest(),
            checks,
            solved.Iterations,
            states[economy.Risk.Usual].Outcomes,
            moments is null ? null : FirmMoments.Names.Zip(moments).ToDictionary(),
            states,
            [
                .. Enumerable
                    .Range(width, usual.States.Count - width)
                    .Select(i => new SellerTerms(
                        i / width,
                        Math.Exp(usual.States.Productivity.Logs[i % width]),
                        usual.Sellers[i] / total,
                        usual.Prices[i],
                        usual.Markup(i, measurement.MarkupOverAverageCost),
                        promises[i],
                        joint[i],
                        joint[i] - (i / width * promises[i]),
                        usual.Conduct.Tightness[i]
                    )),
            ],
            [.. warnings.OfType<string>()]
        );
    }

    public IEnumerable<Table> Tables() =>
        [
            new(
                "equilibrium-outcomes.csv",
                "Aggregates in the stationary state",
                [
                    "outcome",
                    .. AggregateStates.Select(state =>
                        AggregateStates.Count == 1 ? "value" : Invariant($"shock {state.Factor:0.0000}")
                    ),
                ],
                EconomyOutcomes.Labels.Select(outcome =>
                    (Cell[])
                        [outcome.Label, .. AggregateStates.Select(state => Cell.Number(state.Outcomes[outcome.Key]))]
                )
            )
            {
                IsShown = Outcomes is not null,
            },
            new(
                "equilibrium-moments.csv",
                "Moments",
                ["moment", "value"],
                Moments?.Select(moment => new Cell[] { moment.Key, moment.Value }) ?? []
            )
            {
                IsShown = Moments is not null,
            },
            new(
                "equilibrium-pricing.csv",
                "Sellers by size and productivity",
                [
                    "size",
                    "productivity",
                    "share",
                    "price",
                    "markup",
                    "promise",
                    "joint surplus",
                    "seller value",
                    "tightness",
                ],
                Pricing.Select(row =>
                    new Cell[]
                    {
                        row.Size,
                        row.Productivity,
                        row.Share,
                        row.Price,
                        row.Markup,
                        row.Promise,
                        row.JointSurplus,
                        row.SellerValue,
                        row.Tightness,
                    }
                )
            )
            {
                IsShown = false,
                InReport = ReportPlace.FileOnly,
            },
        ];

    public IEnumerable<string> Summary() =>
        Converged
            ?
            [
                Invariant(
                    $"The value equation, free entry, promise keeping and the stationary flows hold to {Residual:0.0e0}."
                ),
            ]
            : ["The model was not solved."];

    public IEnumerable<Chart> Charts()
    {
        if (!Converged)
        {
            yield break;
        }

        var bySize = Pricing
            .GroupBy(row => row.Size, (size, rows) => (Size: (double)size, Share: rows.Sum(row => row.Share)))
            .ToArray();
        bySize = bySize[
            ..Math.Max(2, Array.FindLastIndex(bySize, row => row.Share > 1e-3 * bySize.Max(other => other.Share)) + 1)
        ];
        var kinds = Pricing.Where(row => row.Size <= bySize.Length).GroupBy(row => row.Productivity).ToArray();
        Chart BySize(string name, string title, string label, Func<SellerTerms, double> of) =>
            new(
                name,
                title,
                "Customers",
                label,
                [
                    .. new[] { kinds.Length / 4, kinds.Length / 2, kinds.Length - 1 - (kinds.Length / 4) }
                        .Distinct()
                        .Select(z => new Series(
                            Invariant($"Productivity {kinds[z].Key:G3}"),
                            SeriesKind.Line,
                            [.. bySize.Select(row => row.Size)],
                            [.. kinds[z].Select(of)]
                        )),
                ]
            );
        yield return new Chart(
            "equilibrium-sizes",
            "The size distribution",
            "Customers",
            "Share of sellers",
            [new("", SeriesKind.Bars, [.. bySize.Select(row => row.Size)], [.. bySize.Select(row => row.Share)])]
        );
        yield return BySize("equilibrium-prices", "Prices by size", "Price", row => row.Price);
        yield return BySize("equilibrium-promises", "Promised utility by size", "A customer's value", row =>
            row.Promise
        );
        yield return BySize("equilibrium-tightness", "Tightness by size", "Buyers per seller", row => row.Tightness);
    }
}
