using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>Nash prices when each product has one price, before transport, for every project.</summary>
/// <param name="Prices">Where the search stopped.</param>
/// <param name="Residual">The largest slope of an owner's profit in a price, over that product's sales.</param>
/// <param name="Iterations">How often the first-order conditions were evaluated.</param>
/// <param name="Converged">Whether the residual is within the tolerance.</param>
internal sealed record UniformPrices(double[] Prices, double Residual, int Iterations, bool Converged)
{
    // Far below the error of the sample of projects, and well above that of rounding.
    private const double Tolerance = 1e-9;

    // For a trial within another search, which itself stops at about five digits.
    private const double TrialTolerance = 1e-6;

    // A solution takes some dozens.
    private const int MostIterations = 1000;

    // Where two steps are nearly equal, the extrapolation's length would otherwise have no bound.
    private const double LongestExtrapolation = 50;

    /// <summary>
    /// Solves the first-order conditions:
    /// <list type="number">
    /// <item>Start one logit unit above each product's mean cost.</item>
    /// <item>Take a step of the iteration in the ζ form of Morrow and Skerlos (2011).</item>
    /// <item>Extrapolate from it (Varadhan and Roland, 2008), and keep the result if it beats the plain step.</item>
    /// <item>Repeat the last two until the residual is within the tolerance.</item>
    /// </list>
    /// <see cref="PriceDeviations"/> then checks that no owner gains by a larger change.
    /// </summary>
    public static UniformPrices Solve(
        ProjectSample sample,
        Ownership ownership,
        int maxIterations = MostIterations,
        CancellationToken cancellation = default
    )
    {
        var search = new Search(sample, ownership, Tolerance, cancellation);
        return search.From(search.UsualStart(), maxIterations);
    }

    /// <summary>A quicker and rougher solution, from the prices of an industry that is nearly the same.</summary>
    public static UniformPrices Near(
        double[] start,
        ProjectSample sample,
        Ownership ownership,
        CancellationToken cancellation
    ) => new Search(sample, ownership, TrialTolerance, cancellation).From(start, MostIterations);

    /// <param name="Step">What the plain iteration would add to each price.</param>
    /// <param name="Residual">The largest of those steps, in logit units.</param>
    private sealed record Point(double[] Prices, double[] Step, double Residual);

    private sealed class Search(
        ProjectSample sample,
        Ownership ownership,
        double tolerance,
        CancellationToken cancellation
    )
    {
        private readonly double logitUnit = sample.Primitives.Bargain.MoneyPerLogitUnit;

        private int evaluations;

        public double[] UsualStart() => [.. ownership.Owners.Select((_, j) => logitUnit + MeanCost(j))];

        public UniformPrices From(double[] prices, int maxIterations)
        {
            var point = Evaluate(prices);
            while (IsUnsolved(point) && evaluations < maxIterations)
            {
                point = Improve(point);
            }

            return new UniformPrices(point.Prices, point.Residual, evaluations, point.Residual <= tolerance);
        }

        /// <summary>False for a residual of NaN too, which ends the search without convergence.</summary>
        private bool IsUnsolved(Point point) => point.Residual > tolerance;

        private Point Improve(Point start)
        {
            var plain = PlainStep(start);
            if (!IsUnsolved(plain))
            {
                return plain;
            }

            // An extrapolation that overshoots gets one plain step in which to recover.
            var extrapolated = Extrapolate(start, plain);
            if (extrapolated.Residual >= plain.Residual)
            {
                extrapolated = PlainStep(extrapolated);
            }

            return extrapolated.Residual < plain.Residual ? extrapolated : plain;
        }

        private double MeanCost(int product) =>
            sample.Projects.Sum(project => project.Weight * ownership.Cost(project, product));

        private Point PlainStep(Point from) => Evaluate([.. from.Prices.Zip(from.Step, (price, step) => price + step)]);

        /// <summary>Squared extrapolation: p + 2a × step + a² × bend, with a = |step|/|bend|.</summary>
        private Point Extrapolate(Point start, Point next)
        {
            double[] bend = [.. next.Step.Zip(start.Step, (second, first) => second - first)];
            var stepOverBend = TensorPrimitives.Norm<double>(start.Step) / TensorPrimitives.Norm<double>(bend);
            var length = Math.Min(stepOverBend, LongestExtrapolation);
            var prices = new double[bend.Length];
            for (var j = 0; j < prices.Length; j++)
            {
                prices[j] = start.Prices[j] + (2 * length * start.Step[j]) + (length * length * bend[j]);
            }

            return Evaluate(prices);
        }

        private Point Evaluate(double[] prices)
        {
            cancellation.ThrowIfCancellationRequested();
            evaluations++;
            var step = StepAt(prices);
            var largestStep = Math.Abs(TensorPrimitives.MaxMagnitude<double>(step));
            return new Point(prices, step, largestStep / logitUnit);
        }

        /// <summary>The left side of docs/negotiated-prices.md (13), which is zero at an equilibrium.</summary>
        private double[] StepAt(double[] prices)
        {
            var bargain = sample.Primitives.Bargain;
            var owners = ownership.Owners;
            var shares = new double[prices.Length];
            var ownerMargins = new double[ownership.OwnerCount];

            // Sums over projects: each product's units, and over those the margin recaptured less its own margin.
            var sales = new double[prices.Length];
            var marginGaps = new double[prices.Length];
            foreach (var project in sample.Projects)
            {
                var inside = Choice.AtPrices(bargain, project, prices, shares).Inside;
                var volume = project.Volume * inside;
                var recaptured = 1 - (bargain.Nesting * (1 - inside));
                Array.Clear(ownerMargins);
                for (var j = 0; j < prices.Length; j++)
                {
                    var margin = shares[j] * (prices[j] - ownership.Cost(project, j));
                    ownerMargins[owners[j]] += margin;
                    marginGaps[j] -= volume * margin;
                }

                for (var j = 0; j < prices.Length; j++)
                {
                    sales[j] += volume * shares[j];
                    marginGaps[j] += volume * shares[j] * recaptured * ownerMargins[owners[j]];
                }
            }

            // A product without sales gives NaN, so prices at which demand has underflowed never pass for a solution.
            return [.. marginGaps.Zip(sales, (gap, units) => logitUnit + (gap / units))];
        }
    }
}
