using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Tests.Offers;

internal static class Samples
{
    public static OfferGame FourFirms { get; } =
        new()
        {
            Alpha = 3,
            Lambda = 0.5,
            Firms = [new FirmType("A", 0, new NormalCost(2, 0.4))],
        };

    /// <summary>Data from a game, and the specification that has its form but none of its numbers.</summary>
    public static (OfferData Data, OfferSpecification Specification) Draw(
        OfferGame game,
        Market market,
        int buyers,
        bool choices = true,
        ulong seed = 1
    )
    {
        var equilibrium = game.Protocol.Solve(game, market, 1, accuracy: 1).Equilibrium;
        Assert.True(equilibrium.Converged, $"Residual {equilibrium.Residual}");
        var (data, types) = SyntheticOffers.Draw(equilibrium, buyers, seed);
        return (
            choices ? data : data with { Accepted = null },
            new OfferSpecification
            {
                Template = Blank(game),
                GroupOfFirm = types,
                RivalsKnown = market.RivalsKnown,
                Correlated = game.CostCorrelation > 0,
                Scaled = game.BuyerScale > 0,
                BuyerEffect = game.BuyerScale > 0,
                Recorded = ProtocolEstimation.Of(game.Protocol).Reads ?? RecordedRequests.All,
            }
        );
    }

    public static OfferGame Blank(OfferGame game) =>
        game with
        {
            Alpha = double.NaN,
            Lambda = double.NaN,
            CostCorrelation = double.NaN,
            BuyerScale = game.BuyerScale > 0 ? double.NaN : 0,
            Shoppers = game.Shoppers is null ? null : new Shoppers(double.NaN, double.NaN),
            Firms =
            [
                .. game.Firms.Select(firm =>
                    firm with
                    {
                        Delta = double.NaN,
                        CostNews = firm.CostNews > 0 ? double.NaN : 0,
                        Cost =
                            firm.Cost is SinhArcsinhCost
                                ? new SinhArcsinhCost(double.NaN, double.NaN, skew: 0, tail: 0)
                                : firm.Cost with
                                {
                                    Mean = double.NaN,
                                    Sd = double.NaN,
                                },
                    }
                ),
            ],
        };

    /// <summary>The game's value of a parameter, by its name.</summary>
    public static double Truth(OfferGame game, string name)
    {
        var firm = game.Firms.FirstOrDefault(firm => name.EndsWith($"[{firm.Name}]", StringComparison.Ordinal))
            ?? game.Firms[0];
        return name.Split('[')[0] switch
        {
            "alpha" => game.Alpha,
            "lambda" => game.Lambda,
            "costMean" => firm.Cost.Mean,
            "costSd" => firm.Cost.Sd,
            "delta" => firm.Delta,
            "shopperAlpha" => game.AskerAlpha,
            "askedFirmBonus" => game.AskedFirmBonus,
            "costNews" => firm.CostNews,
            "costSkew" => ((SinhArcsinhCost)firm.Cost).Skew,
            "costTail" => ((SinhArcsinhCost)firm.Cost).Tail,
            "buyerScale" => game.BuyerScale,
            _ => game.CostCorrelation,
        };
    }
}
