using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Tests.Negotiated;

/// <summary>
/// One project played in two regimes on the same shocks, with none of the model's code. The nesting must be one half,
/// at which the shock that products share comes from a Lévy variable.
/// </summary>
/// <param name="Before">What it buys at first.</param>
/// <param name="After">What it buys then.</param>
/// <param name="NewPrice">What it would then pay for its first choice.</param>
internal sealed record PlayedTwice(double Quantity, PlayedTwice.Deal Before, PlayedTwice.Deal After, double NewPrice)
{
    public const double Nesting = 0.5;

    public static PlayedTwice[] Many(Regime before, Regime after, int count)
    {
        var random = new SeededRandom(11);
        var lottery = new Lottery(before.Sample.Projects.Select(project => project.Weight));
        var scale = before.Sample.Primitives.Bargain.InverseScale;
        var plays = new PlayedTwice[count];
        for (var n = 0; n < count; n++)
        {
            var i = lottery.At(random.NextUniform());
            var levy = 0.5 / Math.Pow(random.NextNormal(), 2);
            var outside = random.NextGumbel() / scale;
            var shocks = Array.ConvertAll(after.Ownership.Owners, _ =>
                Nesting * (Math.Log(levy) + random.NextGumbel()) / scale
            );
            var first = Offers(before, i, shocks, outside);
            var second = Offers(after, i, shocks, outside);
            var bought = Chosen(first, outside);
            var newPrice = bought.Buys ? second[bought.Product].Price : double.NaN;
            plays[n] = new(before.Sample.Projects[i].Project.Quantity, bought, Chosen(second, outside), newPrice);
        }

        return plays;
    }

    private static Deal Chosen(Deal[] offers, double outside) =>
        offers.MaxBy(offer => offer.Rank) is var best && best.Rank > outside ? best : new Deal(-1, 0, outside);

    private static Deal[] Offers(Regime regime, int i, double[] shocks, double outside)
    {
        var project = regime.Sample.Projects[i];
        var primitives = regime.Sample.Primitives;
        var (owners, sizes, factors) = regime.Ownership;
        var offers = new Deal[owners.Length];
        for (var j = 0; j < offers.Length; j++)
        {
            var price = regime.Prices?[j] ?? (factors[j] * project.Costs[j]) + project.CostShock;
            var isExcluded = project.Project.ExcludedSellers.Contains(regime.Sample.Industry.Products[j].Seller);
            offers[j] = new Deal(
                j,
                price,
                isExcluded ? double.NegativeInfinity : project.Values[j] + shocks[j] - price
            );
        }

        for (var j = 0; j < offers.Length && regime.Prices is null; j++)
        {
            var elsewhere = outside;
            for (var k = 0; k < offers.Length; k++)
            {
                elsewhere = owners[k] == owners[j] ? elsewhere : Math.Max(elsewhere, offers[k].Rank);
            }

            var sizeGap = sizes[owners[j]] - project.Project.BuyerSize;
            var odds = Math.Exp(primitives.SkillLevel + (primitives.SkillBySize * sizeGap));
            var lead = offers[j].Rank - elsewhere;
            var markup = primitives.Bargain.Protocol switch
            {
                Protocol.TakeItOrLeaveIt => lead,
                Protocol.RivalDisagreement => lead * odds / (1 + odds),
                _ => Math.Min(lead, (offers[j].Rank - outside) * odds / (1 + odds)),
            };
            offers[j] = offers[j] with { Price = offers[j].Price + Math.Max(0, markup) };
        }

        return offers;
    }

    /// <param name="Rank">What the choice goes by: the surplus, or at uniform prices the buyer's utility.</param>
    internal readonly record struct Deal(int Product, double Price, double Rank)
    {
        public bool Buys => Product >= 0;
    }
}
