using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Counterfactuals;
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
    /// <summary>The customers that a size of 1 in <see cref="Pricing"/> stands for.</summary>
    public double CustomerUnit { get; set; } = 1;

    public static EconomySolution Of(SearchEquilibrium? solved, Measurement measurement)
    {
        if (solved is null)
        {
            return new EconomySolution(
                Converged: false,
                Residual: null,
                Checks: null,
                Iterations: 0,
                Outcomes: null,
                Moments: null,
                AggregateStates: [],
                Pricing: [],
                Warnings: [EconomyWarnings.NoEquilibrium]
            );
        }

        var risk = solved.Economy.Risk;
        var inactive = solved.InactiveValues();
        var populations = new Population[risk.Chain.Count];
        var states = new StateOutcomes[risk.Chain.Count];
        for (var state = 0; state < states.Length; state++)
        {
            populations[state] = Population.Stationary(solved.In(state));
            var outcomes = EconomyOutcomes.Of(populations[state], inactive[state], measurement);
            states[state] = new StateOutcomes(Math.Exp(risk.Chain.Logs[state]), outcomes);
        }

        var usual = populations[risk.Usual];
        var checks = EquilibriumCheck.Of(solved, populations);
        var moments = StationaryMoments.Of(usual, measurement, FirmMoments.Names);
        return new EconomySolution(
            Converged: checks.Passes(),
            Residual: checks.Largest(),
            checks,
            solved.Iterations,
            states[risk.Usual].Outcomes,
            Moments: moments is null ? null : FirmMoments.Names.Zip(moments).ToDictionary(),
            AggregateStates: states,
            Pricing: TermsOf(usual, inactive[risk.Usual], measurement),
            Warnings: Doubts(solved, checks, populations, hasMoments: moments is not null)
        )
        {
            CustomerUnit = measurement.CustomerUnit,
        };
    }

    public IEnumerable<Table> Tables() => [OutcomesTable(), MomentsTable(), PricingTable()];

    public IEnumerable<string> Summary()
    {
        if (!Converged)
        {
            return ["The model was not solved."];
        }

        const string Equations = "The value equation, free entry, promise keeping and the stationary flows";
        return [Invariant($"{Equations} hold to {Residual:0.0e0}.")];
    }

    public IEnumerable<Chart> Charts() => Converged ? EquilibriumCharts.Of(Pricing, CustomerUnit) : [];

    private static List<SellerTerms> TermsOf(Population population, double inactiveValue, Measurement measurement)
    {
        var states = population.States;
        var joint = population.Conduct.JointSurplus([inactiveValue]);
        var promises = population.Conduct.Promises([inactiveValue]);
        var incumbents = population.Incumbents;
        List<SellerTerms> terms = [];
        for (var place = states.Width; place < states.Count; place++)
        {
            var size = states.SizeOf(place);
            terms.Add(
                new SellerTerms(
                    size,
                    Productivity: Math.Exp(states.Productivity.Logs[place % states.Width]),
                    Share: population.Sellers[place] / incumbents,
                    Price: population.Prices[place],
                    Markup: population.Markup(place, measurement.MarkupOverAverageCost),
                    Promise: promises[place],
                    JointSurplus: joint[place],
                    SellerValue: joint[place] - (size * promises[place]),
                    Tightness: population.Conduct.Tightness[place]
                )
            );
        }

        return terms;
    }

    private static string[] Doubts(
        SearchEquilibrium solved,
        EquilibriumCheck checks,
        Population[] populations,
        bool hasMoments
    )
    {
        List<string?> doubts = [];
        if (!checks.Passes())
        {
            doubts.Add(
                Invariant($"The equations hold only to {checks.Largest():0.0e0}. ")
                    + "Check that the rates are per year, and the costs on the scale of \"utility\"."
            );
        }

        var mostCrowded = populations.MaxBy(population => population.ShareAtLargestSize)!;
        doubts.Add(EconomyWarnings.BindingGrid(mostCrowded));
        doubts.Add(EconomyWarnings.InexactChain(solved.States));

        var usual = populations[solved.Economy.Risk.Usual];
        if (EconomyWarnings.NegativePrices(usual) is { } negativePrices)
        {
            doubts.Add(negativePrices);
        }
        else if (!hasMoments)
        {
            doubts.Add(
                "The moments are not given, since sellers change too often in a period to follow. Shorten \"period\"."
            );
        }

        doubts.Add(EconomyWarnings.NegativeEntry(populations));
        doubts.Add(EconomyWarnings.HeldCustomers(usual));
        return [.. doubts.OfType<string>()];
    }

    private Table OutcomesTable()
    {
        string Heading(StateOutcomes state) =>
            AggregateStates.Count == 1 ? "value" : Invariant($"shock {state.Factor:0.0000}");

        Cell[] Row(OutcomeInfo outcome) =>
            [outcome.Label, .. AggregateStates.Select(state => Cell.Number(state.Outcomes[outcome.Key]))];

        return new Table(
            "equilibrium-outcomes.csv",
            "Aggregates in the stationary state",
            ["outcome", .. AggregateStates.Select(Heading)],
            EconomyOutcomes.Labels.Select(Row)
        )
        {
            IsShown = Outcomes is not null,
        };
    }

    private Table MomentsTable()
    {
        var rows = Moments?.Select(moment => new Cell[] { moment.Key, moment.Value }) ?? [];
        return new Table("equilibrium-moments.csv", "Moments", ["moment", "value"], rows)
        {
            IsShown = Moments is not null,
        };
    }

    private Table PricingTable()
    {
        (string Heading, Func<SellerTerms, Cell> Of)[] columns =
        [
            ("size", row => row.Size),
            ("productivity", row => row.Productivity),
            ("share", row => row.Share),
            ("price", row => row.Price),
            ("markup", row => row.Markup),
            ("promise", row => row.Promise),
            ("joint surplus", row => row.JointSurplus),
            ("seller value", row => row.SellerValue),
            ("tightness", row => row.Tightness),
        ];
        return new Table(
            "equilibrium-pricing.csv",
            "Sellers by size and productivity",
            [.. columns.Select(column => column.Heading)],
            Pricing.Select(row => columns.Select(column => column.Of(row)).ToArray())
        )
        {
            IsShown = false,
            InReport = ReportPlace.FileOnly,
        };
    }
}
