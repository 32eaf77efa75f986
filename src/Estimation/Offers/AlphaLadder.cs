using Counteroffer.Estimation.Moments;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// Games with a very different α but the same mean prices and purchases. The objective can have a minimum at each of
/// two such games, and a search does not cross from one to the other, since α, costs and δ must all move together.
/// </summary>
internal sealed class AlphaLadder(OfferSample sample, OfferScales scales, OfferParameters map, IOfferSolver solver)
{
    // Above this α times the spread of offers, the game is an auction in all but name, and slow to solve.
    private const double SteepestRung = 4;

    // Below this, markups are fifty times the spread of offers.
    private const double FlattestRung = 0.02;

    // Each rung has this many times the α of the one below.
    private const double Ratio = 3;
    private const int NearRungs = 2;

    // So many rungs span the whole range from either end of α's bounds.
    private const int FarRungs = 8;

    /// <summary>None if α is fixed.</summary>
    /// <param name="isWide">Whether to span every plausible α, and not only those near this one.</param>
    public IEnumerable<Rung> From(double[] values, Equilibrium equilibrium, bool isWide)
    {
        var place = PlacesOf("alpha").SingleOrDefault(-1);
        if (place < 0)
        {
            return [];
        }

        var alpha = map.List[place];
        var highest = Math.Min(alpha.Upper, Math.Max(values[place], SteepestRung / scales.Spread));
        var lowest = isWide
            ? Math.Max(alpha.Lower, Math.Min(FlattestRung / scales.Spread, values[place]))
            : alpha.Lower;
        var reach = isWide ? FarRungs : NearRungs;
        var factors = Enumerable
            .Range(-reach, (2 * reach) + 1)
            .Select(rung => Math.Clamp(Math.Pow(Ratio, rung) * values[place], lowest, highest) / values[place]);
        var prices = Means(equilibrium);
        var others = factors.Distinct().Where(factor => factor != 1);
        return [.. others.Select(factor => new Rung(place, Point(values, factor, prices)))];
    }

    private double[] Point(double[] values, double factor, (double Price, double Markup) mean)
    {
        double[] point = [.. values];
        foreach (var place in PlacesOf("alpha").Concat(PlacesOf("shopperAlpha")))
        {
            point[place] = Math.Clamp(factor * point[place], map.List[place].Lower, map.List[place].Upper);
        }

        // With buyer effects no moment sees the level of prices, and there is no outside option.
        if (sample.Specification.BuyerEffect)
        {
            return point;
        }

        // A markup is nearly proportional to 1/α, and δ − αp must stay as it is.
        var game = map.Game(values);
        Shift(point, "costMean", mean.Markup * (1 - (1 / factor)));
        Shift(point, "delta", game.OutsideOption ? (factor - 1) * game.Alpha * mean.Price : 0);
        if (
            !game.OutsideOption
            && solver.Solve(map.Game(point), near: null, persist: false) is { Converged: true } solved
        )
        {
            // Prices then follow costs one for one, so this takes out what is left.
            Shift(point, "costMean", mean.Price - Means(solved).Price);
        }

        return point;
    }

    private void Shift(double[] point, string kind, double amount)
    {
        foreach (var place in PlacesOf(kind))
        {
            point[place] = Math.Clamp(point[place] + amount, map.List[place].Lower, map.List[place].Upper);
        }
    }

    private IEnumerable<int> PlacesOf(string kind) =>
        Enumerable
            .Range(0, map.List.Count)
            .Where(i => !map.List[i].IsFixed && Parameter.KindOf(map.List[i].Name) == kind);

    private (double Price, double Markup) Means(Equilibrium equilibrium)
    {
        var meanPrices = new Dictionary<(int Pool, int Type), double>();
        var price = 0.0;
        var cost = 0.0;
        foreach (var (index, lineup) in sample.Market.Lineups.Index())
        {
            var pool = sample.Market.PoolOf(index);
            foreach (var type in lineup.Types)
            {
                if (!meanPrices.ContainsKey((pool, type)))
                {
                    meanPrices[(pool, type)] = equilibrium.Pricing(pool, type)!.Schedule().MeanPrice;
                }

                price += lineup.Share / lineup.Size * meanPrices[(pool, type)];
                cost += lineup.Share / lineup.Size * equilibrium.Game.Firms[type].Cost.Mean;
            }
        }

        return (price, price - cost);
    }
}
