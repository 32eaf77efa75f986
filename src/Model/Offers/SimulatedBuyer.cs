using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers;

/// <summary>What one buyer was offered and did. Positions count along his lineup.</summary>
/// <param name="Costs">Each firm's cost as it knew it when it made its initial offer.</param>
/// <param name="Asked">The firm whose external offer a registry could record.</param>
internal sealed record SimulatedBuyer(double[] Costs, double[] Prices, int Asked, double ExternalPrice, int Chosen)
{
    /// <summary>In <see cref="Asked"/> and <see cref="Chosen"/>: no firm.</summary>
    public const int None = -1;

    /// <summary>A logit choice among utilities, of which the last is the outside option's.</summary>
    public static int Choose(ReadOnlySpan<double> utilities, SeededRandom random)
    {
        var chosen = 0;
        var highest = double.NegativeInfinity;
        for (var option = 0; option < utilities.Length; option++)
        {
            var utility = utilities[option] + random.NextGumbel();
            if (utility >= highest)
            {
                chosen = option;
                highest = utility;
            }
        }

        var outsideOption = utilities.Length - 1;
        return chosen == outsideOption ? None : chosen;
    }

    /// <summary>The same buyer with every cost and price multiplied by <paramref name="scale"/>.</summary>
    public SimulatedBuyer Times(double scale) =>
        this with
        {
            Costs = [.. Costs.Select(cost => scale * cost)],
            Prices = [.. Prices.Select(price => scale * price)],
            ExternalPrice = scale * ExternalPrice,
        };
}
