using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>The aggregates of a population.</summary>
internal static class EconomyOutcomes
{
    private static readonly (OutcomeInfo Info, Func<Snapshot, double> Of)[] Figures =
    [
        (new("meanPrice", "mean price") { IsHeadline = true }, now => now.MeanPrice),
        (new("averageMarkup", "average markup") { IsHeadline = true }, now => now.MeanMarkup),
        (new("averageSize", "average size"), now => now.MeanSize),
        (new("sellers", "sellers") { IsHeadline = true }, now => now.Population.Incumbents),
        (new("potentialEntrants", "potential entrants") { IsMain = false }, now => now.Population.Entering),
        (new("activeBuyers", "active buyers"), now => now.Population.ActiveBuyers),
        (new("inactiveBuyers", "inactive buyers") { IsMain = false }, now => now.Population.InactiveBuyers),
        (new("entryFlow", "entries per seller and year"), now => now.EntriesPerSeller),
        (new("exitFlow", "exits per seller and year") { IsMain = false }, now => now.ExitsPerSeller),
        (new("tightness", "incumbents' mean tightness"), now => now.MeanTightness),
        (new("inactiveValue", "an inactive buyer's value"), now => now.InactiveValue),
        (new("promisedUtility", "mean promised utility") { IsMain = false }, now => now.MeanPromise),
        (new("jointSurplus", "mean joint surplus") { IsMain = false }, now => now.MeanJointSurplus),
        (new("sellerValue", "mean seller value"), now => now.MeanSellerValue),
        (new("welfare", "welfare per year"), now => now.Population.Welfare),
    ];

    public static IReadOnlyList<OutcomeInfo> Labels { get; } = [.. Figures.Select(figure => figure.Info)];

    public static Dictionary<string, double> Of(Population population, double inactiveValue, Measurement measurement)
    {
        var now = new Snapshot(population, inactiveValue, measurement);
        return Figures.ToDictionary(figure => figure.Info.Key, figure => figure.Of(now));
    }

    /// <summary>The outcomes, with what each is a mean over in an economy that has so many buyers.</summary>
    public static Dictionary<string, double> WithMasses(IReadOnlyDictionary<string, double> outcomes, double buyers)
    {
        double PerBuyer(string key) =>
            key switch
            {
                "sellers" or "potentialEntrants" or "activeBuyers" or "inactiveBuyers" or "welfare" => 1,
                "inactiveValue" => outcomes["inactiveBuyers"],
                _ => SizeClasses.PerBuyer(key, outcomes)
                    ?? ContractOutcomes.PerBuyer(key, outcomes)
                    ?? outcomes["sellers"],
            };

        var masses = outcomes.Keys.ToDictionary(ScenarioValues.AmongKey, key => buyers * PerBuyer(key));
        return outcomes.Concat(masses).ToDictionary();
    }

    /// <summary>An economy at one instant. Means are over incumbents.</summary>
    /// <param name="InactiveValue">U, the value of a buyer without a seller.</param>
    private sealed record Snapshot(Population Population, double InactiveValue, Measurement Measurement)
    {
        public double MeanPrice => Population.Mean(i => Population.Prices[i]);

        public double MeanMarkup => Population.Mean(i => Population.Markup(i, Measurement.MarkupOverAverageCost));

        public double MeanSize => Measurement.CustomerUnit * Population.Mean(Population.Size);

        public double EntriesPerSeller => Population.Entries / Population.Incumbents;

        public double ExitsPerSeller => Population.Exits / Population.Incumbents;

        public double MeanTightness => Population.Mean(i => Conduct.Tightness[i]);

        public double MeanPromise => InactiveValue + Population.Mean(Population.CustomerGain);

        // The joint surplus is W = J + nU.
        public double MeanJointSurplus =>
            Population.Mean(i => Conduct.Surplus[i] + (Population.Size(i) * InactiveValue));

        // The seller keeps W − nx, which is J − n(x − U).
        public double MeanSellerValue =>
            Population.Mean(i => Conduct.Surplus[i] - (Population.Size(i) * Population.CustomerGain(i)));

        private SearchEquilibrium Conduct => Population.Conduct;
    }
}
