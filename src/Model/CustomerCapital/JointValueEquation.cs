namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// The value equation as the source states it, in the joint surplus W and the promises x. It is
/// docs/customer-capital.md (2) with nU added back. <see cref="PolicyIteration"/> shares none of these formulas, so
/// they can check it.
/// </summary>
/// <param name="states">The grid.</param>
/// <param name="inactive">U, by aggregate state.</param>
/// <param name="gains">Γ, by aggregate state.</param>
internal sealed class JointValueEquation(SellerStates states, double[] inactive, double[] gains)
{
    /// <summary>The best promise to a new customer, and the rate at which it brings one.</summary>
    public (double Rate, double Promise) Offer(double[] joint, int place)
    {
        var state = states.StateOf(place);
        var gamma = states.Economy.MatchingElasticity;
        var larger = place + states.Width;
        var customerGain = larger < joint.Length ? gamma * (joint[larger] - joint[place] - inactive[state]) : 0;
        var rate = customerGain > 0 ? Math.Pow(customerGain / gains[state], gamma / (1 - gamma)) : 0;
        return (rate, inactive[state] + customerGain);
    }

    /// <summary>
    /// Two tables: the equation's right side less its left, and the rate at which a place is discounted or left for
    /// any reason but a shock.
    /// </summary>
    public (double[] Excess, double[] Rates) At(double[] joint)
    {
        var economy = states.Economy;
        var width = states.Width;
        var discount = economy.DiscountRate + economy.ExitRate;
        var partingRate = economy.ExitRate + economy.SeparationRate;
        var excess = states.ShockDrift(joint);
        var rates = new double[states.Count];
        for (var place = width; place < joint.Length; place++)
        {
            var size = states.SizeOf(place);
            var state = states.StateOf(place);
            var (growth, promise) = Offer(joint, place);
            var lossRate = size * economy.SeparationRate;

            var toCustomers = size * (states.Utilities[state] + (partingRate * inactive[state]));
            var fromLosses = lossRate * (joint[place - width] - joint[place]);
            var fromSearch = growth > 0 ? growth * (joint[place + width] - joint[place] - promise) : 0;
            excess[place] += toCustomers - states.Costs[place] + fromLosses + fromSearch - (discount * joint[place]);
            rates[place] = discount + lossRate + growth;
        }

        return (excess, rates);
    }
}
