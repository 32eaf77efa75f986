using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>
/// Finds the dummies that choice sets leave without a meaning. That of a pair which never trades is zero wherever it
/// could matter. And if such a pair was a base, the dummies measured from it add up to another term, so that one of
/// them must become the base.
/// </summary>
internal static class RedundantDummies
{
    /// <summary>The terms that keep a coefficient, in their order.</summary>
    /// <param name="industry">Gives the projects, their choice sets and the products.</param>
    /// <param name="terms">Those of one kind.</param>
    /// <param name="besideMeanUtilities">Whether a term that is the same in every project has no effect.</param>
    public static Term[] Without(Industry industry, ExpandedTerm[] terms, bool besideMeanUtilities)
    {
        Term[] all = [.. terms.Select(term => term.Term)];
        if (!terms.Any(term => term.IsDummy) || industry.Projects.All(project => project.ExcludedSellers.Length == 0))
        {
            return all;
        }

        // A term gives way to those before it here. So each term's first levels give way, as its usual base does.
        var bySource = Enumerable.Range(0, terms.Length).GroupBy(k => terms[k].Source);
        int[] order = [.. bySource.OrderBy(own => terms[own.First()].IsDummy).SelectMany(own => own.Reverse())];
        var ordered = Array.ConvertAll(order, k => all[k]);

        // What would follow from the others without choice sets too is the user's to hear of, from the estimator.
        var unrestricted = industry with
        {
            Projects = [.. industry.Projects.Select(project => project with { ExcludedSellers = [] })],
        };
        var redundant = Dependent(industry, ordered, besideMeanUtilities)
            .Except(Dependent(unrestricted, ordered, besideMeanUtilities))
            .Select(place => order[place])
            .Where(k => terms[k].IsDummy)
            .ToHashSet();
        return [.. all.Where((_, k) => !redundant.Contains(k))];
    }

    /// <summary>The places of the terms that follow from earlier ones, by Gaussian elimination.</summary>
    private static List<int> Dependent(Industry industry, Term[] terms, bool besideMeanUtilities)
    {
        var first = besideMeanUtilities ? industry.Products.Count : 0;
        var dependent = LinearSystem.DependentColumns(CrossProducts(industry, terms, first));
        return [.. dependent.Select(column => column - first).Where(place => place >= 0)];
    }

    /// <summary>X′X, where X has a row for each product in each project's choice set.</summary>
    /// <param name="first">The column of the first term. Any before it are dummies for the products.</param>
    private static double[][] CrossProducts(Industry industry, Term[] terms, int first)
    {
        var width = first + terms.Length;
        double[][] sums = [.. Enumerable.Range(0, width).Select(_ => new double[width])];
        var distances = new double[industry.Products.Count];
        var row = new List<(int Column, double Value)>();
        for (var i = 0; i < industry.Projects.Count; i++)
        {
            // Most dummies are zero throughout a project.
            int[] present = [.. Enumerable.Range(0, terms.Length).Where(k => terms[k].ByProject[i] != 0)];
            industry.Distances(i, distances);
            foreach (var j in Enumerable.Range(0, distances.Length).Where(j => industry.Considers(i, j)))
            {
                row.Clear();
                if (first > 0)
                {
                    row.Add((j, 1));
                }

                foreach (var k in present)
                {
                    if (industry.Value(terms[k], i, j, distances[j]) is not 0 and var value)
                    {
                        row.Add((first + k, value));
                    }
                }

                AddOuterProduct(row, sums);
            }
        }

        return sums;
    }

    private static void AddOuterProduct(List<(int Column, double Value)> row, double[][] sums)
    {
        foreach (var one in row)
        {
            foreach (var other in row)
            {
                sums[one.Column][other.Column] += one.Value * other.Value;
            }
        }
    }
}
