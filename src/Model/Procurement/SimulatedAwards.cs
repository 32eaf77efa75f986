using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Procurement;

/// <summary>Plays procurements out, bidder by bidder.</summary>
internal static class SimulatedAwards
{
    /// <param name="market">The buyers and sellers.</param>
    /// <param name="count">How many contracts.</param>
    /// <param name="seed">Decides every draw.</param>
    /// <param name="costSd">The spread of a project's own cost, which both types bear and the buyer sees.</param>
    /// <param name="changeSd">The spread of its cost change about the outcome's. Both contracts pass it on.</param>
    public static Award[] Draw(Purchasing market, int count, ulong seed, double costSd = 0, double changeSd = 0) =>
        Draw(new Projects(market), count, seed, costSd, changeSd).Awards;

    /// <summary>The same with each contract's covariates. The two spreads are at a scale of 1.</summary>
    public static (Award[] Awards, double[][] Covariates) Draw(
        Projects projects,
        int count,
        ulong seed,
        double costSd = 0,
        double changeSd = 0
    )
    {
        var groups = projects.Groups();
        var screenings = Array.ConvertAll(groups.All, group => new Screening(group.Market.Project));
        var cumulative = Cumulative(projects.Mix.Shares);
        var random = new SeededRandom(seed);
        var awards = new Award[count];
        var covariates = new double[count][];
        for (var i = 0; i < count; i++)
        {
            var profile = NextProfile(cumulative, random);
            var group = groups.GroupOf[profile];
            var award = Play(groups.All[group].Market, screenings[group], random, costSd, changeSd);
            awards[i] = award.Scaled(groups.Scales[profile]);
            covariates[i] = projects.Mix.Profiles[profile];
        }

        return (awards, covariates);
    }

    private static double[] Cumulative(double[] shares)
    {
        double[] sums = [.. shares];
        for (var k = 1; k < sums.Length; k++)
        {
            sums[k] += sums[k - 1];
        }

        return sums;
    }

    // A lone profile uses up no draw, so that a seed gives the same contracts as in every release.
    private static int NextProfile(double[] cumulative, SeededRandom random)
    {
        if (cumulative.Length == 1)
        {
            return 0;
        }

        var found = Array.BinarySearch(cumulative, random.NextUniform() * cumulative[^1]);
        return found < 0 ? ~found : found;
    }

    private static Award Play(
        Purchasing market,
        Screening screening,
        SeededRandom random,
        double costSd,
        double changeSd
    )
    {
        var outcomes = market.Project.Outcomes;
        var purchase = market.Decide(screening, market.ShareAt(random.NextNormal()));
        var solicitationCost = market.SolicitationCost + (market.SolicitationCostSd * random.NextNormal());
        var isSolicited = solicitationCost <= purchase.Benefit || market.Rules.IsMandatory;

        // The first bidder comes at time 0. If the buyer solicits, others come at rate 1 until time λ.
        var bids = 0;
        var hasLowCostBidder = false;
        var time = 0.0;
        do
        {
            bids++;
            hasLowCostBidder |= random.NextUniform() < purchase.Menu.Share;
            time += random.NextExponential();
        } while (isSolicited && time < purchase.Intensity);

        // A low-cost bidder takes the fixed-price contract, which has priority.
        var outcome = random.NextIndex(outcomes, each => hasLowCostBidder ? each.LowCostChance : each.HighCostChance);
        var basePrice = hasLowCostBidder ? purchase.Menu.FixedBasePrice(bids) : purchase.Menu.OtherBasePrice;
        var margin = hasLowCostBidder ? 0 : purchase.Menu.Margins[outcome];
        var projectCost = costSd * random.NextNormal();
        var changeNoise = changeSd * random.NextNormal();
        return new Award(
            isSolicited,
            bids,
            IsFixedPrice: hasLowCostBidder,
            outcome,
            BasePrice: basePrice + projectCost,
            Adjustment: outcomes[outcome].CostChange + margin + changeNoise
        );
    }
}
