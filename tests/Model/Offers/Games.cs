using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Model.Tests.Offers;

internal static class Games
{
    public static OfferGame Equal(
        double alpha,
        double lambda,
        double sd,
        double mean = 1,
        double? deltaWithOutside = null
    ) =>
        new()
        {
            Alpha = alpha,
            Lambda = lambda,
            OutsideOption = deltaWithOutside is not null,
            Firms = [new FirmType("A", deltaWithOutside ?? 0, new NormalCost(mean, sd))],
        };

    /// <summary>Solves at the usual resolution, and fails the test if that does not converge.</summary>
    public static OneRequestEquilibrium Solve(OfferGame game, Market market) =>
        Checked(EquilibriumSolver.For(game, market, 1).Solve(game));

    public static OneRequestEquilibrium Refined(OfferGame game, Market market) =>
        Checked(Refinement.Solve(game, market, 1).Equilibrium);

    /// <summary>Markups from the cheapest to the dearest likely cost.</summary>
    public static double[] Markups(OneRequestEquilibrium equilibrium, int type = 0, int lineup = 0) =>
        [
            .. new[] { -2, -1, 0, 1.0, 2 }.Select(score =>
                equilibrium.Rule(lineup, type).Markup(equilibrium.Game.Firms[type].Cost.AtScore(score))
            ),
        ];

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double relative) =>
        Assert.All(expected.Zip(actual), pair => Assert.Equal(1, pair.Second / pair.First, relative));

    private static OneRequestEquilibrium Checked(OneRequestEquilibrium equilibrium)
    {
        Assert.True(equilibrium.Converged, $"Residual {equilibrium.Residual}");
        return equilibrium;
    }
}
