namespace Counteroffer.Model.CustomerCapital;

/// <summary>How a seller who may treat each customer apart delivers what it promised him when he joined.</summary>
internal enum Discrimination
{
    /// <summary>All at once. From then on he is no better off than without a seller.</summary>
    SigningBonus,

    /// <summary>As a discount that he keeps for as long as he stays.</summary>
    LastingDiscount,
}

/// <summary>
/// The source's section B. Sellers grow and shrink just as they do with one price for all, and many prices can go with
/// that. These are the two in which a customer's promise above U never changes after he has joined.
/// </summary>
/// <param name="Population">With each place's mean price and promise.</param>
/// <param name="Bonus">What a new customer is paid on joining, on average.</param>
/// <param name="Variance">Of the price, over all customers.</param>
/// <param name="VarianceWithin">Its part that lies between customers of the same seller.</param>
internal sealed record PriceDiscrimination(Population Population, double Bonus, double Variance, double VarianceWithin)
{
    /// <param name="uniform">A stationary population whose sellers each charge one price.</param>
    public static PriceDiscrimination Of(Population uniform, Discrimination kind)
    {
        var states = uniform.States;
        var economy = states.Economy;

        // docs/customer-capital.md (9): the full price, less the discount that is worth the customer's gain.
        var fullPrice = economy.Utility + economy.SearchCost - uniform.Conduct.SearchGains[0];
        var discountPerGain = economy.DiscountRate + economy.ExitRate + economy.SeparationRate;

        // A customer's stay does not depend on his gain, so customers have the same gains as those who join.
        var gains = SumsOverGroups(uniform, members: 1, (place, gain) => uniform.Sellers[place] * gain);
        var customers = uniform.ActiveBuyers;
        var meanGain = gains.Sum() / customers;
        if (kind == Discrimination.SigningBonus)
        {
            var paidOff = uniform with { Prices = states.Table(_ => fullPrice), CustomerGains = states.Table(_ => 0) };
            return new PriceDiscrimination(paidOff, Bonus: meanGain, Variance: 0, VarianceWithin: 0);
        }

        var meanGains = states.Table(place =>
            gains[place] == 0 ? 0 : gains[place] / (uniform.Size(place) * uniform.Sellers[place])
        );
        var discounted = uniform with
        {
            Prices = states.Table(place => fullPrice - (discountPerGain * meanGains[place])),
            CustomerGains = meanGains,
        };

        // A seller's squared deviations from its own mean are Σg² − (Σg)²/n, and (Σg)² is Σg² plus its pairs' products.
        var squares = SumsOverGroups(uniform, members: 1, (place, gain) => uniform.Sellers[place] * gain * gain);
        var products = SumsOverGroups(uniform, members: 2, (place, gain) => 2 * gains[place] * gain);
        var deviations = states.Table(place =>
            place < states.Width ? 0 : squares[place] - ((squares[place] + products[place]) / uniform.Size(place))
        );
        var scale = discountPerGain * discountPerGain;
        return new PriceDiscrimination(
            discounted,
            Bonus: 0,
            Variance: scale * Math.Max(0, (squares.Sum() / customers) - (meanGain * meanGain)),
            VarianceWithin: scale * Math.Max(0, deviations.Sum() / customers)
        );
    }

    /// <summary>
    /// The stationary total, at each place, of something that belongs to each group of so many of a seller's customers.
    /// A group moves as its seller does while the other customers come and go, and ends when a member leaves.
    /// </summary>
    /// <param name="added">What a place's sellers would add by recruiting one customer each, given his gain.</param>
    private static double[] SumsOverGroups(Population population, int members, Func<int, double, double> added)
    {
        var states = population.States;
        var economy = states.Economy;
        var growth = population.Conduct.Growth;
        var arrivals = states.Table(place =>
        {
            var smaller = place - states.Width;
            return smaller < 0 ? 0 : growth[smaller] * added(smaller, population.Conduct.CustomerGain(place));
        });
        var othersLeaving = states.Table(place => Math.Max(0, states.SizeOf(place) - members) * economy.SeparationRate);
        var ending = economy.ExitRate + (members * economy.SeparationRate);
        return new SizeChain(states, growth, ending, othersLeaving).Stock(arrivals);
    }
}
