using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>The simulated buyers of one plan of draws, and what it takes to play them.</summary>
internal sealed class SimulatedMarket
{
    private readonly PlayColumns play;

    public SimulatedMarket(Market market, DrawPlan plan, PlayColumns play)
    {
        this.play = play;
        Tables = new StrategyTables(market);
        Batches = SimulatedBatch.All(market, plan, Tables);
        MostOffers = Batches.Max(simulated => simulated.Batch.Offers);
    }

    public StrategyTables Tables { get; }

    public IReadOnlyList<SimulatedBatch> Batches { get; }

    /// <summary>The size of the largest batch.</summary>
    public int MostOffers { get; }

    public OfferSheet NewSheet() => new(MostOffers, play);
}
