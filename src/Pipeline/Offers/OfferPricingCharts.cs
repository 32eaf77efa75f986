using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// Each firm's initial markup against its cost, with external offers and under a ban, in the most common lineup.
/// </summary>
internal sealed class OfferPricingCharts
{
    // With two curves for each, more firms than this could not be told apart.
    private const int MostFirms = 4;

    // The difference between the two equilibria is small, so it needs many draws to look smooth.
    private const int Draws = 16384;

    // A curve runs over costs from 2.5 normal scores below the median to 2.5 above it.
    private const int StepsEachWay = 40;
    private const double StepsPerScore = 16;

    private readonly OfferGame game;
    private readonly PriceScale scale;
    private readonly bool pricesHaveLevel;

    // The types in the market that is drawn. Those that make the most offers come first.
    private readonly int[] types;

    // The cost that is drawn at zero.
    private readonly double origin;

    private OfferPricingCharts(OfferGame game, Market drawn, PriceScale scale, bool pricesHaveLevel)
    {
        this.game = game;
        this.scale = scale;
        this.pricesHaveLevel = pricesHaveLevel;
        types = TypesByOffers(drawn);
        origin = pricesHaveLevel ? 0 : types.Average(type => game.Firms[type].Cost.Mean);
    }

    private int FirmsShown => Math.Min(types.Length, MostFirms);

    // Differences in logs are shown as percentages.
    private int Size => scale.InLogs ? 100 : 1;

    private string Unit => scale.InLogs ? " (%)" : "";

    /// <summary>The markups and their difference, or no chart if either equilibrium is not found.</summary>
    /// <param name="game">The game, with or without a ban.</param>
    /// <param name="market">All of its lineups.</param>
    /// <param name="scale">How the user records offers.</param>
    /// <param name="pricesHaveLevel">False with buyer effects. Costs are then drawn less their mean.</param>
    /// <param name="seed">For the solver's draws.</param>
    public static IEnumerable<Chart> Of(
        OfferGame game,
        Market market,
        PriceScale scale,
        bool pricesHaveLevel,
        ulong seed
    )
    {
        // Firms that know their rivals price differently in each lineup, so one is chosen.
        var mostCommon = market.Lineups.MaxBy(lineup => lineup.Share)!;
        var drawn = market.RivalsKnown ? new Market([mostCommon with { Share = 1 }]) : market;
        var solver = game.Protocol.Solver(game, drawn, Draws, seed);
        var allowed = solver.Solve(game with { Ban = false });
        var banned = solver.Solve(game with { Ban = true });
        if (!allowed.Converged || !banned.Converged)
        {
            yield break;
        }

        var charts = new OfferPricingCharts(game, drawn, scale, pricesHaveLevel);
        var whoIsShown = "";
        if (charts.types.Length > MostFirms)
        {
            whoIsShown += $" The {MostFirms} firms that make the most offers are shown.";
        }

        if (market.RivalsKnown && market.Lineups.Count > 1)
        {
            whoIsShown += $" The lineup is the most common one, {EquilibriumResult.Label(game, mostCommon)}.";
        }

        yield return charts.Markups(allowed, banned, whoIsShown);
        yield return charts.Differences(allowed, banned, whoIsShown);
    }

    private static int[] TypesByOffers(Market market)
    {
        var offers = market.Lineups.SelectMany(lineup => lineup.Types.Select(type => (Type: type, lineup.Share)));
        var byType = offers.GroupBy(offer => offer.Type, offer => offer.Share);
        return [.. byType.OrderByDescending(shares => shares.Sum()).Select(shares => shares.Key)];
    }

    // The market that is drawn has one pool.
    private static double Markup(Equilibrium equilibrium, int type, double cost) =>
        equilibrium.Pricing(0, type)!.Markup(cost);

    private Chart Markups(Equilibrium allowed, Equilibrium banned, string whoIsShown)
    {
        double With(int type, double cost) => Markup(allowed, type, cost);
        double Without(int type, double cost) => Markup(banned, type, cost);

        List<Series> curves = [];
        for (var place = 0; place < FirmsShown; place++)
        {
            curves.Add(Curve(place, "With external offers", SeriesKind.Line, With));
            curves.Add(Curve(place, "Without", SeriesKind.DashedLine, Without));
        }

        const string Caption =
            "Solid with external offers, dashed under a ban; the two may be too close to tell apart.";
        return new Chart("pricing", "Initial markups", CostAxis(), $"Markup{Unit}", curves)
        {
            Caption = Caption + whoIsShown,
        };
    }

    private Chart Differences(Equilibrium allowed, Equilibrium banned, string whoIsShown)
    {
        double Difference(int type, double cost) => Markup(allowed, type, cost) - Markup(banned, type, cost);

        List<Series> curves = [];
        for (var place = 0; place < FirmsShown; place++)
        {
            curves.Add(Curve(place, "Difference", SeriesKind.Line, Difference));
        }

        const string Title = "What external offers add to initial markups";
        return new Chart("pricing-difference", Title, CostAxis(), $"With less without{Unit}", curves)
        {
            Caption = $"Above zero, a firm holds back at first because it may be asked again.{whoIsShown}",
            Marks = [new Mark("", 0, IsVertical: false)],
        };
    }

    private Series Curve(int place, string name, SeriesKind kind, Func<int, double, double> markup)
    {
        var type = types[place];
        var firm = game.Firms[type];
        var steps = Enumerable.Range(-StepsEachWay, (2 * StepsEachWay) + 1);
        double[] costs = [.. steps.Select(step => firm.Cost.AtScore(step / StepsPerScore))];
        double[] x = [.. costs.Select(OnAxis)];
        double[] y = [.. costs.Select(cost => Size * markup(type, cost))];
        if (types.Length == 1)
        {
            return new Series(name, kind, x, y);
        }

        // Among several firms, each has one colour for its curves, and the legend names only its solid one.
        var label = kind == SeriesKind.Line ? firm.Name : "";
        return new Series(label, kind, x, y) { Colour = place };
    }

    /// <summary>Where a cost lies on the axis that <see cref="CostAxis"/> names.</summary>
    private double OnAxis(double cost)
    {
        var sign = scale.HigherIsBetter ? -1 : 1;
        var size = pricesHaveLevel ? 1 : Size;
        return sign * size * (cost - origin);
    }

    private string CostAxis()
    {
        var quantity = scale.HigherIsBetter ? "Break-even offer" : "Cost";
        if (!pricesHaveLevel)
        {
            return $"{quantity} less the mean{Unit}";
        }

        return scale.InLogs ? $"{quantity} (log)" : quantity;
    }
}
