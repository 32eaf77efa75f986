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
    public static int Choose(double[] utilities, SeededRandom random)
    {
        var best = utilities.Select((utility, j) => (Value: utility + random.NextGumbel(), j)).Max().j;
        return best < utilities.Length - 1 ? best : None;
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
