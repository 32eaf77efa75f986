using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Negotiated;

/// <summary>
/// One project's logit shocks, drawn given that a product wins: docs/negotiated-prices.md (14). Every product takes a
/// turn as the winner, weighted by its chance. So nothing jumps when a parameter moves, as the winner of a game that is
/// played out would, and one draw serves for many purchases.
/// </summary>
/// <param name="before">Says which product wins.</param>
/// <param name="after">The same projects. Any new products come last.</param>
internal sealed class WinningShocks(Regime before, Regime after)
{
    private readonly Bargain bargain = before.Sample.Primitives.Bargain;
    private readonly double[] shares = new double[before.Ownership.Owners.Length];

    // Each product's utility with its shock, should it lose, in the two regimes.
    private readonly double[] losingBefore = new double[before.Ownership.Owners.Length];
    private readonly double[] losingAfter = new double[after.Ownership.Owners.Length];

    /// <summary>
    /// For each product that could win: the share of all projects that it stands for, and its prices.
    /// </summary>
    public List<(double Weight, double Before, double After)> Purchases { get; } = [];

    /// <summary>Replaces <see cref="Purchases"/> by those of one project of the sample.</summary>
    public void Draw(int project, SeededRandom random)
    {
        for (var j = 0; j < shares.Length; j++)
        {
            shares[j] = before.Utility(project, j);
        }

        // The best utility of any product is independent of which product has it.
        var logTotal = Choice.Among(bargain, shares).LogTotal;
        var wait = random.NextExponential();
        var nestShock = Negotiation.NestShock(bargain.Nesting, random) / bargain.InverseScale;
        var best = nestShock + ((logTotal - Math.Log(wait)) / bargain.NestScale);

        // The outside good is drawn below that, and the project is weighted by the chance of this.
        var outsideWait = Math.Exp(-bargain.InverseScale * best);
        var outside = -Math.Log(outsideWait + random.NextExponential()) / bargain.InverseScale;
        var weight = before.Sample.Projects[project].Weight * Math.Exp(-outsideWait);

        DrawLosers(project, best, wait, nestShock, random);
        var rivalsBefore = Leaders.Among(losingBefore, before.Ownership.Owners);
        var rivalsAfter = Leaders.Among(losingAfter, after.Ownership.Owners);
        Purchases.Clear();
        for (var j = 0; j < shares.Length; j++)
        {
            if (weight * shares[j] > 0)
            {
                var price = Price(before, project, j, best, rivalsBefore, outside);
                var newPrice = Price(after, project, j, best + Gain(project, j), rivalsAfter, outside);
                Purchases.Add((weight * shares[j], price, newPrice));
            }
        }
    }

    /// <summary>A product that can no longer win is offered at its cost (the paper's Proposition 1).</summary>
    private static double Price(Regime regime, int project, int product, double utility, Leaders rivals, double outside)
    {
        if (regime.Prices is { } prices)
        {
            return prices[product];
        }

        var primitives = regime.Sample.Primitives;
        var drawn = regime.Sample.Projects[project];
        var owner = regime.Ownership.Owners[product];
        var skill = primitives.Skill(regime.Ownership.Sizes[owner], drawn.Project.BuyerSize);
        var markup = primitives.Bargain.Markup(utility, rivals.BestBesides(owner), outside, skill);
        return regime.Ownership.Cost(drawn, product) + Math.Max(0, markup);
    }

    private void DrawLosers(int project, double best, double wait, double nestShock, SeededRandom random)
    {
        for (var j = 0; j < shares.Length; j++)
        {
            var furtherWait = random.NextExponential() / shares[j];
            losingBefore[j] = best - (Math.Log(1 + (furtherWait / wait)) / bargain.NestScale);
            losingAfter[j] = shares[j] > 0 ? losingBefore[j] + Gain(project, j) : double.NegativeInfinity;
        }

        // New products had no part in the first choice, which therefore says nothing of their own shocks.
        for (var j = shares.Length; j < losingAfter.Length; j++)
        {
            losingAfter[j] = after.Utility(project, j) + nestShock + (random.NextGumbel() / bargain.NestScale);
        }
    }

    private double Gain(int project, int product) => after.Utility(project, product) - before.Utility(project, product);

    /// <summary>The best utility of any product, its owner, and the best of all other owners' products.</summary>
    private readonly record struct Leaders(double First, int Owner, double Second)
    {
        public static Leaders Among(double[] utilities, int[] owners)
        {
            var leaders = new Leaders(double.NegativeInfinity, Owner: -1, double.NegativeInfinity);
            for (var j = 0; j < utilities.Length; j++)
            {
                if (utilities[j] > leaders.First)
                {
                    leaders = new Leaders(utilities[j], owners[j], leaders.BestBesides(owners[j]));
                }
                else if (owners[j] != leaders.Owner && utilities[j] > leaders.Second)
                {
                    leaders = leaders with { Second = utilities[j] };
                }
            }

            return leaders;
        }

        public double BestBesides(int owner) => owner == Owner ? Second : First;
    }
}
