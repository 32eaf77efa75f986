using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Counterfactuals;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>Outcomes among the sellers of each size. A seller is in the class of the size that it has now.</summary>
/// <param name="Classes">Each has the sellers with more customers than Above, and no more than UpTo.</param>
/// <param name="Note">Where the classes end, if their names do not say.</param>
internal sealed record SizeClasses(IReadOnlyList<(string Name, double Above, double UpTo)> Classes, string? Note = null)
{
    private const string Sellers = "sellers";
    private const string Marker = "[size=";

    private static readonly (string Key, string Label, Func<Population, Measurement, int, double> Of)[] Means =
    [
        ("meanPrice", "mean price", (population, _, place) => population.Prices[place]),
        ("averageMarkup", "average markup", (population, how, place) =>
            population.Markup(place, how.MarkupOverAverageCost)
        ),
        ("tightness", "mean tightness", (population, _, place) => population.Conduct.Tightness[place]),
    ];

    public IEnumerable<OutcomeInfo> Labels =>
        from figure in Means.Select(mean => (mean.Key, mean.Label)).Append((Key: Sellers, Label: Sellers))
        from size in Classes
        select new OutcomeInfo(KeyOf(figure.Key, size.Name), $"{figure.Label}, size {size.Name}") { IsMain = false };

    /// <param name="ends">The most customers in each class but the last, in rising order.</param>
    public static SizeClasses EndingAt(IReadOnlyList<double> ends)
    {
        var bounded = ends.Prepend(0).Zip(ends, (above, upTo) => (Invariant($"{above + 1}-{upTo}"), above, upTo));
        return new SizeClasses([.. bounded, (Invariant($"{ends[^1] + 1}+"), ends[^1], double.PositiveInfinity)]);
    }

    /// <summary>Small sellers are no larger than the median one.</summary>
    /// <param name="baseline">Null if there is no equilibrium, and so nothing to report.</param>
    public static SizeClasses AtMedian(Population? baseline, Measurement measurement)
    {
        var median = 1;
        while (baseline?.Mean(place => baseline.Size(place) <= median ? 1 : 0) < 0.5)
        {
            median++;
        }

        var end = measurement.CustomerUnit * median;
        return new SizeClasses(
            [("small", 0, end), ("large", end, double.PositiveInfinity)],
            Invariant($"A seller is small while its customers number at most {end}, the baseline's median.")
        );
    }

    /// <summary>For an outcome of a class, how many of what it is a mean over there are for each buyer.</summary>
    public static double? PerBuyer(string key, IReadOnlyDictionary<string, double> outcomes)
    {
        var marker = key.IndexOf(Marker, StringComparison.Ordinal);
        if (marker < 0)
        {
            return null;
        }

        return key[..marker] == Sellers ? 1 : outcomes[Sellers + key[marker..]];
    }

    /// <summary>A mean over a class without sellers is NaN.</summary>
    public IEnumerable<KeyValuePair<string, double>> Of(Population population, Measurement measurement)
    {
        foreach (var (name, above, upTo) in Classes)
        {
            bool Contains(int place)
            {
                var customers = measurement.CustomerUnit * population.Size(place);
                return customers > above && customers <= upTo;
            }

            var sellers = population.Total(place => Contains(place) ? 1 : 0);
            yield return new(KeyOf(Sellers, name), sellers);
            foreach (var (key, _, of) in Means)
            {
                var total = population.Total(place => Contains(place) ? of(population, measurement, place) : 0);
                yield return new(KeyOf(key, name), total / sellers);
            }
        }
    }

    private static string KeyOf(string figure, string size) => $"{figure}{Marker}{size}]";
}
