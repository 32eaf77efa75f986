namespace Counteroffer.Model.CustomerCapital;

/// <summary>How customers search for a better seller, and how finely that is computed.</summary>
/// <param name="Intensity">s: how hard a customer searches, where a buyer without a seller has 1.</param>
internal sealed record Switching(double Intensity)
{
    /// <summary>The number of amounts b among which customers are divided.</summary>
    public int Rungs { get; init; } = 48;

    /// <summary>The power in docs/customer-capital.md (12). Sellers lose about its inverse of their profit.</summary>
    public double Sharpness { get; init; } = 200;
}

/// <summary>
/// Who recruits whom, given the surplus, Γ and the measures of sellers, in an economy whose customers search too.
/// A customer's b lies between two rungs, and he searches on each for the share of his time that keeps its mean.
/// One step above the last rung is the most that any seller would give for a customer, so nobody searches there.
/// </summary>
internal sealed class Ladder
{
    // Every kind of seller has at least this measure, and so does every rung, so that each has a market and a gain.
    private const double LeastMeasure = 1e-20;

    private readonly SellerStates states;
    private readonly double[] surplus;
    private readonly double[] sellers;
    private readonly double intensity;
    private readonly double spacing;

    private Ladder(SellerStates states, Switching switching, double[] surplus, double[] sellers)
    {
        this.states = states;
        this.surplus = surplus;
        this.sellers = [.. sellers.Select(measure => Math.Max(LeastMeasure, measure))];
        intensity = switching.Intensity;

        // A productivity that no entrant has offers no market in row 0.
        var values = states.Table(i => i < states.Width && states.Entrants[i] == 0 ? 0 : NextCustomerAdds(i));
        spacing = values.Max() / switching.Rungs;
        double[] rungs = [.. Enumerable.Range(0, switching.Rungs).Select(rung => rung * spacing)];
        Markets = new SortedMarkets(
            states.Economy.MatchingElasticity,
            switching.Sharpness,
            rungs,
            values,
            this.sellers
        );
        Tightness = new double[states.Count];
        Growth = new double[states.Count];
        Promised = new double[states.Count];
        SwitchingRates = new double[states.Count];
        Received = new double[states.Count];
        TiedBuyers = new double[states.Count];
    }

    public SortedMarkets Markets { get; }

    /// <summary>The table of θ, over a place's markets.</summary>
    public double[] Tightness { get; }

    /// <summary>The table of η.</summary>
    public double[] Growth { get; }

    /// <summary>The table of what a seller promises new customers above U in a year.</summary>
    public double[] Promised { get; }

    /// <summary>The table of q, the rate at which each customer leaves for another seller.</summary>
    public double[] SwitchingRates { get; }

    /// <summary>The table of what each customer is promised above U by other sellers in a year.</summary>
    public double[] Received { get; }

    /// <summary>The table of how fast a seller's flow of surplus falls with Γ.</summary>
    public double[] TiedBuyers { get; }

    /// <summary>Null if the markets cannot be cleared.</summary>
    /// <param name="logGains">Where to start: log R by rung. The first is log Γ, which is kept.</param>
    public static Ladder? Of(
        SellerStates states,
        Switching switching,
        double[] surplus,
        double[] sellers,
        double[] logGains
    )
    {
        var ladder = new Ladder(states, switching, surplus, sellers);
        if (!(ladder.spacing > 0))
        {
            return null;
        }

        var buyers = ladder.BuyersByRung();
        if (!ladder.Markets.TryClear(buyers, logGains))
        {
            return null;
        }

        ladder.AddSearches(findingRates: ladder.AddRecruits());
        return ladder;
    }

    /// <summary>b: what a customer and his seller give up if he moves. He need never move for less than U.</summary>
    public double Stake(int place) => Math.Max(0, surplus[place] - surplus[place - states.Width]);

    /// <summary>The rungs on which a place's customers search, each with how hard they do so.</summary>
    public IEnumerable<(int Rung, double Intensity)> RungsOf(int place)
    {
        var height = Stake(place) / spacing;
        var below = (int)height;
        if (below < Markets.Rungs.Length)
        {
            yield return (below, intensity * (below + 1 - height));
        }

        if (below + 1 < Markets.Rungs.Length)
        {
            yield return (below + 1, intensity * (height - below));
        }
    }

    private double NextCustomerAdds(int place) =>
        place + states.Width < states.Count ? surplus[place + states.Width] - surplus[place] : 0;

    private double[] BuyersByRung()
    {
        var buyers = Enumerable.Repeat(intensity * LeastMeasure, Markets.Rungs.Length).ToArray();
        for (var place = states.Width; place < states.Count; place++)
        {
            foreach (var (rung, effort) in RungsOf(place))
            {
                buyers[rung] += effort * states.SizeOf(place) * sellers[place];
            }
        }

        return buyers;
    }

    // Fills in the sellers' side, and gives the rate μ at which a buyer on each rung finds a seller.
    private double[] AddRecruits()
    {
        var gamma = states.Economy.MatchingElasticity;
        var matches = new double[Markets.Rungs.Length];
        var queues = new double[Markets.Rungs.Length];
        for (var place = 0; place < states.Count; place++)
        {
            TiedBuyers[place] = states.SizeOf(place);
            foreach (var (rung, share, tightness) in Markets.MarketsOf(place))
            {
                // docs/customer-capital.md (11): a recruit gets his b, and the share γ of what is left.
                var stake = Markets.Rungs[rung];
                var meetings = share * states.Economy.MeetingRate(tightness);
                Tightness[place] += share * tightness;
                Growth[place] += meetings;
                Promised[place] += meetings * (stake + (gamma * (NextCustomerAdds(place) - stake)));
                TiedBuyers[place] += rung == 0 ? share * tightness : 0;
                matches[rung] += sellers[place] * meetings;
                queues[rung] += sellers[place] * share * tightness;
            }
        }

        return [.. matches.Zip(queues, (matched, queued) => matched / queued)];
    }

    private void AddSearches(double[] findingRates)
    {
        for (var place = states.Width; place < states.Count; place++)
        {
            foreach (var (rung, effort) in RungsOf(place))
            {
                // docs/customer-capital.md (10): R = μ(x − U − b).
                var gain = Math.Exp(Markets.LogGains[rung]);
                SwitchingRates[place] += effort * findingRates[rung];
                Received[place] += effort * (gain + (findingRates[rung] * Markets.Rungs[rung]));
            }
        }
    }
}
