using System.Collections.Concurrent;
using MathNet.Numerics.Integration;

namespace Counteroffer.Model.Numerics;

/// <summary>Gauss-Legendre points and weights on the interval from 0 to 1.</summary>
internal sealed record GaussRule(double[] Points, double[] Weights)
{
    private static readonly ConcurrentDictionary<int, GaussRule> Known = new();

    public static GaussRule Of(int points) => Known.GetOrAdd(points, Compute);

    private static GaussRule Compute(int points)
    {
        var rule = new GaussLegendreRule(0, 1, points);
        return new GaussRule(rule.Abscissas, rule.Weights);
    }
}
