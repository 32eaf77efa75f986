namespace Counteroffer.Model.CustomerCapital;

/// <summary>A stationary economy whose customers search for better sellers, with its prices and its checks.</summary>
internal sealed class SwitchingEquilibrium
{
    // The solver does far better than this, so a larger error is not rounding.
    private const double Tolerance = 1e-7;

    private readonly SellerStates states;
    private readonly double[] surplus;

    // The table of x − U.
    private readonly double[] gains;

    public SwitchingEquilibrium(SellerStates states, double[] surplus, Ladder ladder)
    {
        this.states = states;
        this.surplus = surplus;
        Ladder = ladder;
        gains = states.Table(GainAt);

        // Of those who stand in sellers' markets, some are customers already, and must not be counted twice.
        var sellers = SwitchingSolver.Sellers(states, ladder);
        var searching = Enumerable
            .Range(states.Width, states.Count - states.Width)
            .Sum(place => sellers[place] * states.SizeOf(place) * ladder.RungsOf(place).Sum(rung => rung.Intensity));
        var buyers =
            sellers.Select((measure, i) => measure * (states.SizeOf(i) + ladder.Tightness[i])).Sum() - searching;

        var conduct = new SearchEquilibrium(states, surplus, SearchGain, ladder.Tightness, ladder.Growth);
        var fromShocks = states.ShockDrift(gains);
        Population = new Population(conduct, [.. sellers.Select(measure => measure / buyers)])
        {
            Prices = states.Table(place => Price(place, fromShocks[place])),
            CustomerGains = gains,
            SwitchingRates = ladder.SwitchingRates,
            SearchingCustomers = searching / buyers,
        };
    }

    public Ladder Ladder { get; }

    public Population Population { get; }

    /// <summary>The rate at which a customer leaves for another seller, over all customers.</summary>
    public double SwitchingRate => Switches(_ => 1) / Population.ActiveBuyers;

    /// <summary>What they pay for doing so, per customer and year.</summary>
    public double ExitFees => Switches(ExitFee) / Population.ActiveBuyers;

    private double SearchGain => Math.Exp(Ladder.Markets.LogGains[0]);

    /// <summary>What a customer pays to leave for another seller, so that he gives up b in all.</summary>
    public double ExitFee(int place) => Ladder.Stake(place) - gains[place];

    /// <summary>Whether free entry, the sellers' values at their prices, and the flows of buyers all hold.</summary>
    public bool Passes() =>
        EntryError() < Tolerance
        && ValueError() < Tolerance
        && FlowError() < Tolerance
        && Population.InactiveBuyers > 0;

    private double Switches(Func<int, double> of) =>
        Population.Total(place => states.SizeOf(place) * Ladder.SwitchingRates[place] * of(place));

    // All of a seller's customers have what it promised the last. Where none is sought, (4) holds as usual.
    private double GainAt(int place)
    {
        var smaller = place - states.Width;
        if (smaller < 0)
        {
            return 0;
        }

        return Ladder.Growth[smaller] > 0
            ? Ladder.Promised[smaller] / Ladder.Growth[smaller]
            : states.Economy.MatchingElasticity * (surplus[place] - surplus[smaller]);
    }

    // The return on a customer's gain is v + c − Γ less the price, plus its expected change from each event.
    private double Price(int place, double fromShocks)
    {
        var others = states.SizeOf(place) - 1;
        if (others < 0)
        {
            return 0;
        }

        var economy = states.Economy;
        var gain = gains[place];
        var growth = Ladder.Growth[place];
        var leavingRate = economy.SeparationRate + Ladder.SwitchingRates[place];
        var required = (economy.DiscountRate + economy.ExitRate + economy.SeparationRate) * gain;
        var fromMoving = Ladder.Received[place] - (Ladder.SwitchingRates[place] * Ladder.Stake(place));
        var fromGrowth = growth > 0 ? growth * (gains[place + states.Width] - gain) : 0;
        var fromOthers = others * leavingRate * (gains[place - states.Width] - gain);
        var flow = economy.Utility + economy.SearchCost - SearchGain;
        return flow - required + fromMoving + fromGrowth + fromOthers + fromShocks;
    }

    private double EntryError()
    {
        var profit = states.OverEntrants(0, i =>
            Ladder.Growth[i] * (surplus[i + states.Width] - gains[i + states.Width])
        );
        return Math.Abs((profit / states.Economy.EntryCost) - 1);
    }

    // Discounted profit from prices and fees, plus promises, against the surplus, as a share of the customers' utility.
    private double ValueError()
    {
        var economy = states.Economy;
        var discount = economy.DiscountRate + economy.ExitRate;
        double Revenue(int place) => Population.Prices[place] + (Ladder.SwitchingRates[place] * ExitFee(place));
        var profits = states.Table(place =>
            place < states.Width ? 0 : (states.SizeOf(place) * Revenue(place)) - states.Costs[place]
        );
        var values = new SizeChain(states, Ladder.Growth, discount, SwitchingSolver.Losses(states, Ladder)).Value(
            profits
        );
        var errors = states.Table(place =>
        {
            var size = states.SizeOf(place);
            var scale = (Math.Max(1, size) * (economy.Utility + economy.SearchCost)) + states.Costs[place];
            return discount * Math.Abs(values[place] + (size * gains[place]) - surplus[place]) / scale;
        });
        return errors.Aggregate(Math.Max);
    }

    // What sellers promise their recruits in a year is what searchers expect, whether they have a seller or not.
    private double FlowError()
    {
        var promised = Population.Sellers.Select((measure, place) => measure * Ladder.Promised[place]).Sum();
        var toCustomers = Population.Total(place => states.SizeOf(place) * Ladder.Received[place]);
        var toInactive = SearchGain * Population.InactiveBuyers;
        return Math.Abs(((toCustomers + toInactive) / promised) - 1);
    }
}
