using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>Nash prices when each product has one price, before transport, for every project.</summary>
/// <param name="Prices">Where the search stopped.</param>
/// <param name="Residual">The largest slope of an owner's profit in a price, over that product's sales.</param>
internal sealed record UniformPrices(double[] Prices, double Residual, int Iterations)
{
    private const double Tolerance = 1e-9;

    public bool Converged => Residual <= Tolerance;

    /// <summary>Iterates on the first-order conditions in the ζ form of Morrow and Skerlos (2011), extrapolating while that helps.</summary>
    public static UniformPrices Solve(
        ProjectSample sample,
        Ownership ownership,
        int maxIterations = 1000,
        CancellationToken cancellation = default
    )
    {
        var unit = sample.Primitives.Bargain.Nesting / sample.Primitives.Bargain.InverseScale;
        var iterations = 0;
        Point At(double[] prices)
        {
            cancellation.ThrowIfCancellationRequested();
            iterations++;
            var step = Step(sample, ownership, prices);
            return new Point(prices, step, Math.Abs(TensorPrimitives.MaxMagnitude<double>(step)) / unit);
        }

        var point = At([
            .. ownership.Owners.Select(
                (_, j) => unit + sample.Projects.Sum(project => project.Weight * ownership.Cost(project, j))
            ),
        ]);
        while (point.Residual > Tolerance && iterations < maxIterations)
        {
            // Squared extrapolation (Varadhan and Roland, 2008), kept only if it beats the plain step.
            var (start, next) = (point, At([.. point.Prices.Zip(point.Step, (price, step) => price + step)]));
            double[] bend = [.. next.Step.Zip(start.Step, (second, first) => second - first)];
            var length = Math.Min(TensorPrimitives.Norm<double>(start.Step) / TensorPrimitives.Norm<double>(bend), 50);
            var leap =
                next.Residual > Tolerance
                    ? At([
                        .. start.Prices.Select(
                            (price, j) => price + (2 * length * start.Step[j]) + (length * length * bend[j])
                        ),
                    ])
                    : next;
            leap =
                leap.Residual >= next.Residual && next.Residual > Tolerance
                    ? At([.. leap.Prices.Zip(leap.Step, (price, step) => price + step)])
                    : leap;
            point = leap.Residual < next.Residual ? leap : next;
        }

        return new UniformPrices(point.Prices, point.Residual, iterations);
    }

    /// <summary>A project's choice at given prices; <paramref name="shares"/> gets each product's share of inside purchases.</summary>
    public static Choice Choose(ProjectSample sample, DrawnProject project, double[] prices, double[] shares)
    {
        TensorPrimitives.Subtract<double>(project.Values, prices, shares);
        return Choice.Among(sample.Primitives.Bargain, shares);
    }

    /// <summary>Whether an owner earns more by moving all its prices together, near or far: first-order conditions alone do not make an equilibrium.</summary>
    public bool InvitesDeviation(ProjectSample sample, Ownership ownership)
    {
        var (bargain, owners) = (sample.Primitives.Bargain, ownership.Sizes.Length);
        var unit = bargain.Nesting / bargain.InverseScale;
        double[] moves = [0, -8, -4, -2, -0.5, 0.5, 2, 4, 8, 16];
        var factors = Array.ConvertAll(moves, move => Math.Exp(-move));
        var (shares, own, margins, profits) = (
            new double[Prices.Length],
            new double[owners],
            new double[owners],
            new double[owners, moves.Length]
        );
        foreach (var project in sample.Projects)
        {
            var choice = Choose(sample, project, Prices, shares);
            Array.Clear(own);
            Array.Clear(margins);
            for (var j = 0; j < shares.Length; j++)
            {
                own[ownership.Owners[j]] += shares[j];
                margins[ownership.Owners[j]] += shares[j] * (Prices[j] - ownership.Cost(project, j));
            }

            for (var f = 0; f < owners; f++)
            {
                for (var m = 0; m < moves.Length && own[f] > 0; m++)
                {
                    var total = Math.Max(0, 1 - own[f]) + (own[f] * factors[m]);
                    var inside = 1 / (1 + Math.Exp(-bargain.Nesting * (choice.LogTotal + Math.Log(total))));
                    profits[f, m] +=
                        project.Volume * inside * factors[m] / total * (margins[f] + (own[f] * moves[m] * unit));
                }
            }
        }

        return Enumerable
            .Range(0, owners)
            .Any(f =>
                Enumerable
                    .Range(1, moves.Length - 1)
                    .Any(m => profits[f, m] > profits[f, 0] + (1e-6 * Math.Abs(profits[f, 0])))
            );
    }

    private static double[] Step(ProjectSample sample, Ownership ownership, double[] prices)
    {
        var (bargain, owners) = (sample.Primitives.Bargain, ownership.Owners);
        var (shares, sales, steps, margins) = (
            new double[prices.Length],
            new double[prices.Length],
            new double[prices.Length],
            new double[ownership.Sizes.Length]
        );
        foreach (var project in sample.Projects)
        {
            var inside = Choose(sample, project, prices, shares).Inside;
            var (volume, recaptured) = (project.Volume * inside, 1 - (bargain.Nesting * (1 - inside)));
            Array.Clear(margins);
            for (var j = 0; j < prices.Length; j++)
            {
                var margin = shares[j] * (prices[j] - ownership.Cost(project, j));
                margins[owners[j]] += margin;
                steps[j] -= volume * margin;
            }

            for (var j = 0; j < prices.Length; j++)
            {
                sales[j] += volume * shares[j];
                steps[j] += volume * shares[j] * recaptured * margins[owners[j]];
            }
        }

        // A product without sales gives NaN, so prices at which demand has underflowed never pass for a solution.
        return [.. steps.Select((step, j) => (bargain.Nesting / bargain.InverseScale) + (step / sales[j]))];
    }

    private sealed record Point(double[] Prices, double[] Step, double Residual);
}
