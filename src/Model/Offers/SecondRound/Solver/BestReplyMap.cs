using System.Buffers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// The map whose fixed point is the equilibrium of one pool, on given grids. A best reply here is a whole strategy: the
/// initial price and the second-round one. One pass of the map has three steps:
/// <list type="number">
/// <item>From the distributions of offers, each type's demand at any price (<see cref="Rivalry"/>).</item>
/// <item>From its demand, each type's best prices at any cost (<see cref="BestReply"/>).</item>
/// <item>From those prices, the distributions again (<see cref="OfferMasses"/>).</item>
/// </list>
/// </summary>
internal sealed class BestReplyMap(OfferGame game, Pool pool, Grids grids, Fineness fineness)
{
    public Rivalry Rivalry { get; } = new(pool, grids, fineness);

    /// <summary>The most threads on which to work for several types. No result depends on it.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The first two steps, for every type.</summary>
    /// <param name="near">The last round's, if there was one.</param>
    public Strategy?[] BestReplies(double[] masses, Strategy?[]? near = null)
    {
        var bestRivals = Rivalry.BestRivals(pool.ByType(type => Rivalry.Own(type, masses), Threads));
        var strategies = pool.ByType<Strategy?>(type => BestReply(type, bestRivals[type], near?[type]), Threads);
        Array.Resize(ref strategies, game.Firms.Count);
        return strategies;
    }

    /// <summary>One type's best prices, given its H.</summary>
    /// <param name="near">Its best prices against a similar H on the same grid, or null.</param>
    public Strategy BestReply(int type, double[] bestRival, Strategy? near)
    {
        var (plain, shoppers) = Rivalry.Demands(type, bestRival);
        return new BestReply(game, type, grids, plain, shoppers).Strategy(fineness, near);
    }

    /// <summary>The third step, for every type.</summary>
    public double[] MassesOf(Strategy?[] strategies)
    {
        var masses = new double[grids.MassCount];
        void Deposit(int type) =>
            OfferMasses.Deposit(game.Firms[type], type, strategies[type]!, grids, fineness, masses);
        Workers.For(pool.Types.Length, Threads, place => Deposit(pool.Types[place]));
        return masses;
    }

    /// <summary>The G that one type's prices lead to.</summary>
    public double[] OwnOf(int type, Strategy strategy)
    {
        var masses = ArrayPool<double>.Shared.Rent(grids.MassCount);
        grids.Plain.MassesOf(type, grids.PlainMasses(masses)).Clear();
        grids.Shoppers.MassesOf(type, grids.ShopperMasses(masses)).Clear();
        OfferMasses.Deposit(game.Firms[type], type, strategy, grids, fineness, masses);
        var own = Rivalry.Own(type, masses);
        ArrayPool<double>.Shared.Return(masses);
        return own;
    }
}
