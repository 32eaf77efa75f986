using System.Globalization;

namespace Counteroffer.Model.Procurement;

/// <summary>The covariates' joint distribution. A profile is one combination of their values.</summary>
internal sealed class ProjectMix
{
    /// <param name="projects">Each project's covariates.</param>
    /// <param name="weights">Its weight; null if all count alike.</param>
    public ProjectMix(IReadOnlyList<double[]> projects, double[]? weights = null)
    {
        var places = new Dictionary<string, int>();
        List<double[]> profiles = [];
        List<double> masses = [];
        ProfileOf = new int[projects.Count];
        foreach (var (i, values) in projects.Index())
        {
            var key = string.Join(';', values.Select(value => value.ToString(CultureInfo.InvariantCulture)));
            if (places.TryAdd(key, profiles.Count))
            {
                profiles.Add(values);
                masses.Add(0);
            }

            ProfileOf[i] = places[key];
            masses[ProfileOf[i]] += weights?[i] ?? 1;
        }

        var total = masses.Sum();
        Profiles = [.. profiles];
        Shares = [.. masses.Select(mass => mass / total)];
    }

    /// <summary>Projects without covariates.</summary>
    public static ProjectMix Alike { get; } =
        new([
            [],
        ]);

    public double[][] Profiles { get; }

    public double[] Shares { get; }

    /// <summary>For each project that was given, the place of its profile.</summary>
    public int[] ProfileOf { get; }

    /// <summary>Independent covariates, each equally likely to have any of its values.</summary>
    public static ProjectMix OfEveryCombination(IEnumerable<double[]> valuesOfEach)
    {
        double[][] combinations =
        [
            [],
        ];
        foreach (var values in valuesOfEach)
        {
            combinations =
            [
                .. combinations.SelectMany(earlier => values.Select(double[] (next) => [.. earlier, next])),
            ];
        }

        return new ProjectMix(combinations);
    }

    /// <summary>One covariate's values, each once, from the lowest up.</summary>
    public double[] ValuesOf(int covariate) => [.. Profiles.Select(profile => profile[covariate]).Distinct().Order()];

    /// <summary>How many combinations some of the covariates have.</summary>
    public int Combinations(int[] covariates) =>
        new ProjectMix([.. Profiles.Select(profile => Array.ConvertAll(covariates, k => profile[k]))]).Profiles.Length;
}
