using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Model.Tests.Offers;

public sealed class SolverTests
{
    [Theory]
    [InlineData(2, 0, 2)]
    [InlineData(3, 0, 1.5)]
    [InlineData(3, 0.7, 1.57682)]
    public void AsCostsBecomeCertainMarkupsReachTheirKnownLimit(int firms, double lambda, double markup) =>
        Assert.Equal(markup, Games.Solve(Games.Equal(1, lambda, 0.002), Market.Of(firms)).Rule(0, 0).Markup(1), 1e-5);

    [Theory]
    [InlineData(0.5)]
    [InlineData(1)]
    public void AMonopolistSetsTheLogitPrice(double lambda)
    {
        var equilibrium = Games.Solve(Games.Equal(2, lambda, 0.3, deltaWithOutside: 4), Market.Of(1));

        Games.AssertClose(
            new[] { 0.4, 0.7, 1, 1.3, 1.6 }.Select(cost => (1 + WrightOmega.Of(4 - (2 * cost) - 1)) / 2),
            Games.Markups(equilibrium),
            1e-5
        );
    }

    [Fact]
    public void BeyondTheGridPricesAreSolvedNotExtrapolated()
    {
        var game = Games.Equal(2, 0.5, 0.3, deltaWithOutside: 4);
        var solver = EquilibriumSolver.For(game, Market.Of(1), 1);

        Assert.All([-9.0, 8], cost =>
            Assert.Equal(
                cost + ((1 + WrightOmega.Of(3 - (2 * cost))) / 2),
                solver.Price(solver.Solve(game), 0, 0, cost),
                1e-7
            )
        );
    }

    [Fact]
    public void AWarmStartReachesTheSameEquilibriumSooner()
    {
        var game = Games.Equal(50, 0.6, 0.02);
        var solver = EquilibriumSolver.For(game, Market.Of(8), 1);
        var cold = solver.Solve(game);
        var nearby = solver.Solve(game with { Alpha = 50.001 });
        var warm = solver.Solve(game, nearby);

        Games.AssertClose(Games.Markups(cold), Games.Markups(warm), 1e-10);
        Assert.InRange(warm.Iterations, 0, cold.Iterations - 1);
        Assert.InRange(warm.Residual, 0, FixedPoint.Tolerance);
    }

    [Fact]
    public void MarkupsAreSmoothInTheParameters()
    {
        var game = Games.Equal(3, 0.6, 0.4);
        var solver = EquilibriumSolver.For(game, Market.Of(4), 1);
        double Markup(double alpha) => solver.Solve(game with { Alpha = alpha }).Rule(0, 0).Markup(1);
        double Slope(double step) => (Markup(3 + step) - Markup(3 - step)) / (2 * step);

        Assert.Equal(1, Slope(1e-3) / Slope(1e-6), 1e-5);
    }
}
