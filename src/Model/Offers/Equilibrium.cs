using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.Checks;

namespace Counteroffer.Model.Offers;

/// <summary>
/// Every firm's prices in every lineup, under any protocol. Nothing in it is a result unless <see cref="Converged"/>.
/// </summary>
internal abstract record Equilibrium(OfferGame Game, Market Market)
{
    public abstract bool Converged { get; }

    /// <summary>How far the prices are from meeting the solver's stopping rule.</summary>
    public abstract double Residual { get; }

    public abstract int Iterations { get; }

    /// <summary>A type's prices in one of the market's pools; null if the type is not in the pool.</summary>
    public abstract IPricingRule? Pricing(int pool, int type);

    /// <summary>Plays the game once, drawing every cost, request and taste shock.</summary>
    /// <param name="random">
    /// Every buyer of a lineup must take as many draws, so that threads can share a stream.
    /// </param>
    /// <param name="asks">
    /// Whether the buyer asks for more; null to draw that too. Firms price as if they did not know.
    /// </param>
    public SimulatedBuyer Play(int lineup, SeededRandom random, bool? asks = null)
    {
        var buyer = PlayUsualBuyer(lineup, random, asks);
        if (Game.BuyerScale > 0)
        {
            var scale = Math.Exp(Game.BuyerScale * random.NextNormal());
            return buyer.Times(scale);
        }

        return buyer;
    }

    /// <param name="plan">Draws for the market's lineups, if the protocol needs any.</param>
    public Outcomes Outcomes(DrawPlan plan) => Outcomes(Game, plan);

    /// <summary>The outcomes of another game, in which firms keep the initial offers that they make here.</summary>
    public Outcomes Outcomes(OfferGame played, DrawPlan plan) =>
        OutcomesOfUsualBuyers(played, plan).Times(played.MeanScale);

    /// <summary>The same prices in another market, whose lineups match this one's one for one.</summary>
    /// <param name="market">The other market.</param>
    /// <param name="origins">For each of its types, the type here whose prices it keeps.</param>
    public abstract Equilibrium HeldIn(Market market, int[] origins);

    /// <summary>
    /// The largest relative distance from the markups of another solution of the game, away from jumps.
    /// </summary>
    public abstract double MarkupGap(Equilibrium other);

    /// <summary>The most that any firm gains by other prices, found by playing the game on draws.</summary>
    public abstract Deviation BestDeviation(ulong seed, CancellationToken cancellation = default);

    /// <summary>Where the solver ends from starts far from here.</summary>
    public abstract IEnumerable<Restart> Restarts(ulong seed, CancellationToken cancellation);

    /// <summary>Plays a buyer whose scale k is 1.</summary>
    protected abstract SimulatedBuyer PlayUsualBuyer(int lineup, SeededRandom random, bool? asks);

    /// <summary>The outcomes among buyers whose scale k is 1.</summary>
    protected abstract Outcomes OutcomesOfUsualBuyers(OfferGame played, DrawPlan plan);
}
