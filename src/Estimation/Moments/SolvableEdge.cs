using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>A bound that was set because the model cannot be solved a little beyond it.</summary>
/// <param name="Parameter">The parameter's place.</param>
internal sealed record SolvableEdge(int Parameter, double Value, bool IsUpper)
{
    // We look this far to each side, in large but plausible changes, and set the bound as far back from the last point.
    private const double Margin = 0.05;

    /// <summary>
    /// The edge against which a search was pressing when it failed, or null. A wrong model can fit ever better towards
    /// parameters at which it has no equilibrium. Of the parameters that lead there, the one that has come furthest
    /// from its start is taken for the cause.
    /// </summary>
    public static SolvableEdge? Near(MomentSearch search, Trial at)
    {
        var space = search.Space;
        foreach (var coordinate in Dense.Indices(at.X.Length).OrderByDescending(c => Math.Abs(at.X[c])))
        {
            double[] Moved(double sign) =>
                space.Box.Move(at.X, Dense.Vector(at.X.Length, c => c == coordinate ? sign * Margin : 0));
            var above = search.Solve(Moved(1), at.State);
            var below = search.Solve(Moved(-1), at.State);
            var inside = above ?? below;
            var failsOnOneSide = (above is null) != (below is null);
            if (failsOnOneSide && !space.Box.OnBound(inside!.X, coordinate))
            {
                var place = space.Free[coordinate];
                return new SolvableEdge(place, space.ToParameters(inside.X)[place], IsUpper: above is null);
            }
        }

        return null;
    }

    /// <summary>The parameters with these edges as bounds.</summary>
    public static Parameter[] Narrow(IReadOnlyList<Parameter> parameters, IEnumerable<SolvableEdge> edges)
    {
        Parameter[] narrowed = [.. parameters];
        foreach (var (place, value, isUpper) in edges)
        {
            var parameter = narrowed[place];
            narrowed[place] = isUpper
                ? parameter with
                {
                    Upper = value,
                    Start = Math.Min(parameter.Start, value),
                }
                : parameter with
                {
                    Lower = value,
                    Start = Math.Max(parameter.Start, value),
                };
        }

        return narrowed;
    }
}
