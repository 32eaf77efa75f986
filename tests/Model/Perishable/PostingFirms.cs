using Counteroffer.Model.Perishable;

namespace Counteroffer.Model.Tests.Perishable;

/// <summary>A <see cref="FarePolicy"/> in terms of fares and stocks, instead of postings and states.</summary>
internal sealed class PostingFirms
{
    private readonly Inventories states;
    private readonly FareMenu menu;
    private readonly FarePolicy policy;

    // By digit of a posting.
    private readonly double[] prices;

    public PostingFirms(Season season, IReadOnlyList<Fare> fares, FareBelief belief)
    {
        states = new Inventories(season);
        menu = new FareMenu(season, fares);
        policy = new FarePolicy(season, menu, belief);
        prices = [.. fares.Select(fare => fare.Price).Distinct().Order(), double.PositiveInfinity];
    }

    /// <summary>A period's fares, +∞ where sold out, after those of the period before (null in the first).</summary>
    public double[] Fares(int period, int[] stocks, double[]? last)
    {
        var lastPosting = last is null
            ? FareMenu.AllLowest
            : last.Select((fare, j) => menu.Part(Array.IndexOf(prices, fare), j)).Sum();
        var posting = policy.Post(period, states.State(stocks), policy.Plans(lastPosting));
        return menu.Prices(posting);
    }
}
