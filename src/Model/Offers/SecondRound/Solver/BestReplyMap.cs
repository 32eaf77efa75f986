using System.Buffers;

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

    /// <summary>The first two steps, for every type.</summary>
    public Strategy?[] BestReplies(double[] masses)
    {
        var bestRivals = Rivalry.BestRivals(Rivalry.Own(masses));
        var strategies = new Strategy?[game.Firms.Count];
        foreach (var type in pool.Types)
        {
            strategies[type] = BestReply(type, bestRivals[type]);
        }

        return strategies;
    }

    /// <summary>One type's best prices, given its H.</summary>
    public Strategy BestReply(int type, double[] bestRival)
    {
        var (plain, shoppers) = Rivalry.Demands(type, bestRival);
        return new BestReply(game, type, grids, plain, shoppers).Strategy(fineness);
    }

    /// <summary>The third step, for every type.</summary>
    public double[] MassesOf(Strategy?[] strategies)
    {
        var masses = new double[grids.MassCount];
        foreach (var type in pool.Types)
        {
            OfferMasses.Deposit(game.Firms[type], type, strategies[type]!, grids, fineness, masses);
        }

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
