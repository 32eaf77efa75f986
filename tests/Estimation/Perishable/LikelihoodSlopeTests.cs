using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Perishable;
using static Counteroffer.Estimation.Tests.Perishable.SimulatedBookings;

namespace Counteroffer.Estimation.Tests.Perishable;

/// <summary>The slopes that the search and the standard errors rest on, against differences.</summary>
public sealed class LikelihoodSlopeTests
{
    [Fact]
    public void WithoutSearchesTheGradientFollowsTheSolverAndTheArrivals()
    {
        // Two kinds of market, whose stocks are cut to keep the games small.
        var drawn = Draw(6, seed: 1);
        MarketDay Marked(MarketDay row, int kind) =>
            row with
            {
                Stocks = [.. row.Stocks.Select(stock => Math.Min(stock, 4))],
                Booked = [.. row.Booked.Select(count => Math.Min(count, 4))],
                Extras =
                [
                    [100 * kind, kind],
                    [50, kind],
                ],
            };
        var markets = drawn.Markets.Select((days, market) => days.Select(row => Marked(row, market % 2)).ToArray());
        var shape = Shape with
        {
            Sellers = new Season(["F", "G"], [new(Goods[0], 0, 1, 0), new(Goods[1], 1, 1, 0, 0.1)], [], 0),
            TasteShifters = [new("beta[x]", 0)],
            ArrivalShifters = [new("arrivals[kind:1]", 1, 1)],
        };
        var likelihood = new BookingLikelihood(drawn with { Markets = [.. markets] }, shape);
        double[] values = [1.5, 1.1, 0.020, 0.012, 0.4, 0.002, 0.8, -0.6, 0.3, 0.2, 0.5];

        var gradient = likelihood.Gradient(likelihood.Evaluate(values, near: null, threads: 1)!, threads: 1);
        foreach (var k in Dense.Indices(values.Length).Where(place => !likelihood.IsDerived(place)))
        {
            var step = Dense.Vector(values.Length, i => i == k ? 1e-3 * values[k] : 0);
            double At(double sign) =>
                likelihood.Evaluate(values.Plus(step, sign), near: null, threads: 1)!.LogLikelihood;
            Assert.Equal((At(1) - At(-1)) / (2 * step[k]), gradient[k], 1e-3 * Math.Abs(gradient[k]));
        }
    }

    [Fact]
    public void AMarketsPartInTheFirstStageMovesTheScoreAsItsWeightDoes()
    {
        var shape = Shape with { TasteShifters = [new(ControlFunction.ParameterName, 0)], Instruments = [] };
        var data = Draw(200, seed: 2);
        var map = new DemandParameters(Goods, Days, shape);
        double[] values = [.. Truth[..5], 0.01, .. Truth[5..]];
        var control = new ControlFunction(data, shape, map);
        var predicted = control.ScoreErrors(new BookingRates(map, Goods.Length, Days, values), values)[0];

        // The expected score at the first residuals, of the likelihood at those of a first stage with other weights.
        const double Change = 1e-4;
        var heavier = data with { Weights = Dense.Vector(data.Markets.Count, market => market == 0 ? 1 + Change : 1) };
        var moved = new ControlFunction(heavier, shape, map).WithResiduals;
        var before = new BookingRates(map, Goods.Length, Days, values);
        var after = new BookingRates(map, Goods.Length, Days, values);
        var slopes = new double[before.Places.Length];
        var score = new double[values.Length];
        foreach (var ((row, _), (other, _)) in control.WithResiduals.Rows.Zip(moved.Rows))
        {
            before.MoveTo(row);
            after.MoveTo(other);
            foreach (var j in Enumerable.Range(0, Goods.Length).Where(row.IsOnSale))
            {
                before.Slopes(row, j, slopes);
                var precision = CensoredPoisson.Information(row.Stocks[j], before.LogMean(j));
                var residual = precision * (before.LogMean(j) - after.LogMean(j)) / Change;
                Sparse.Add(score, before.Places, [.. slopes.Select(slope => residual * slope)]);
            }
        }

        for (var k = 0; k < map.Arrivals; k++)
        {
            Assert.Equal(score[k], predicted[k], 1e-3 * Math.Abs(score[k]));
        }
    }
}
