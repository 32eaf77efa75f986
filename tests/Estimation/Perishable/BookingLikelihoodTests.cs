using Counteroffer.Data;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Perishable;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static Counteroffer.Estimation.Tests.Perishable.SimulatedBookings;

namespace Counteroffer.Estimation.Tests.Perishable;

public sealed class BookingLikelihoodTests
{
    [Theory]
    [InlineData(1, 0.3)]
    [InlineData(1, 4)]
    [InlineData(6, 0.01)]
    [InlineData(6, 5.9)]
    [InlineData(6, 9)]
    [InlineData(90, 2)]
    public void TheCensoredCountAgreesWithSumsOfMasses(int stock, double mean)
    {
        var (tail, slope) = CensoredPoisson.At(stock, stock, Math.Log(mean));
        double Tail(double rate) => Math.Log(Enumerable.Range(stock, 200).Sum(n => Poisson.PMF(rate, n)));

        Assert.Equal(Tail(mean), tail, 1e-10);
        Assert.Equal((Tail(mean * Math.Exp(1e-5)) - Tail(mean * Math.Exp(-1e-5))) / 2e-5, slope, 1e-6);
        Assert.Equal(
            Enumerable.Range(0, stock).Sum(n => Poisson.PMF(mean, n) * (n - mean) * (n - mean))
                + (Math.Exp(tail) * slope * slope),
            CensoredPoisson.Information(stock, Math.Log(mean)),
            1e-10
        );
    }

    [Theory]
    [InlineData(1, 0.4)]
    [InlineData(3, 2.5)]
    [InlineData(4, 9)]
    public void ExpectedBookingsAreTheSumOverAllCounts(int stock, double mean)
    {
        var bySum = Enumerable
            .Range(0, 100)
            .Sum(n => Math.Min(n, stock) * MathNet.Numerics.Distributions.Poisson.PMF(mean, n));

        Assert.Equal(bySum, CensoredPoisson.Expected(stock, Math.Log(mean)).Mean, 1e-12);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void GradientsAgreeWithFiniteDifferences(bool isNested)
    {
        var problem = new BookingLikelihood(Draw(40, 1), Shape with { IsNested = isNested });
        double[] values = [.. problem.Parameters.Select(parameter => parameter.Start)];
        var gradient = problem.Gradient(problem.Evaluate(values, null, 1)!, 1);
        double At(int i, double step) =>
            problem.Evaluate([.. values.Select((x, k) => k == i ? x + step : x)], null, 1)!.LogLikelihood;

        Assert.All(Enumerable.Range(0, values.Length), i =>
            Assert.Equal((At(i, 1e-6) - At(i, -1e-6)) / 2e-6, gradient[i], 1e-5 + (1e-6 * Math.Abs(gradient[i])))
        );
    }

    [Fact]
    public void EstimatesCentreOnTheTruthAndSpreadAsTheirErrorsSay()
    {
        var fits = Enumerable.Range(0, 300).Select(k => Fit(Draw(80, (ulong)(100 + k)))).ToArray();

        Assert.All(Enumerable.Range(0, Truth.Length), i =>
        {
            double[] estimates = [.. fits.Select(fit => fit[i].Estimate)];
            var error = fits.Average(fit => fit[i].Se!.Value);
            Assert.Equal(Truth[i], estimates.Mean(), 0.25 * error);
            Assert.InRange(estimates.StandardDeviation() / error, 0.87, 1.13);
        });
    }

    [Fact]
    public void TheBootstrapAgreesWithTheSandwich()
    {
        var data = Draw(200, 2);
        var fit = Fit(data);
        var resampler = LikelihoodEstimator.Resampler(
            new BookingLikelihood(data, Shape),
            new(),
            [.. fit.Select(parameter => parameter.Estimate)],
            3,
            CancellationToken.None
        );
        var replicates = Enumerable.Range(0, 200).Select(k => resampler(k).Values).ToArray();

        Assert.All(replicates, Assert.NotNull);
        Assert.All(Enumerable.Range(0, Truth.Length), i =>
            Assert.InRange(replicates.Select(values => values![i]).StandardDeviation() / fit[i].Se!.Value, 0.8, 1.2)
        );
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void UnitsOfPriceChangeOnlyAlpha(double unit)
    {
        var data = Draw(60, 4);

        Assert.All(
            Fit(data).Zip(Fit(data.With(row => row with { Prices = [.. row.Prices.Select(price => price * unit)] }))),
            pair =>
            {
                var factor = pair.First.Name.StartsWith("alpha", StringComparison.Ordinal) ? unit : 1;
                var error = pair.First.Se!.Value;
                Assert.Equal(pair.First.Estimate, pair.Second.Estimate * factor, 1e-8 * error);
                Assert.Equal(error, pair.Second.Se!.Value * factor, 1e-8 * error);
            }
        );
    }

    [Fact]
    public void ASeasonGoesToAVectorAndBack()
    {
        var map = new DemandParameters(Goods, Days, Shape);
        var template = new Season(
            ["A", "B"],
            [new("late", 0, 7, 2, 0.5), new("early", 1, 9, 3)],
            [new(5, 10, 1), new(3, 10, 2)],
            0.2
        );
        var season = map.Apply(template, Truth);

        Assert.Equal(
            [
                "delta[early]",
                "delta[late]",
                "alpha[0]",
                "alpha[5]",
                "nesting",
                "arrivals[0]",
                "arrivals[1]",
                "arrivals[2]",
            ],
            map.Names
        );
        Assert.Equal(new Good("late", 0, 7, 1.1, 0.5), season.Goods[0]);
        Assert.Equal(Math.Exp(1.8 - 0.3 + 0.275), season.Periods[4].Arrivals, 1e-12);
        Assert.Equal(Truth, map.Vector(season)!, (a, b) => Math.Abs(a - b) < 1e-10);
        Assert.Equal([3, 2, 1, 2, 0.2, Math.Log(10), 0, 0], map.Vector(template)!, (a, b) => Math.Abs(a - b) < 1e-10);
        Assert.Null(map.Vector(template with { Periods = [new(5.5, 10, 1), new(2.5, 10, 2)] }));
        Assert.Null(map.Vector(template with { Periods = [new(5, 10, 1), new(3, 11, 2)] }));
        Assert.Null(map.Vector(template with { Periods = [new(9, 10, 1)] }));
        Assert.Null(new DemandParameters(Goods, Days, Shape with { IsNested = false }).Vector(template));
    }

    [Fact]
    public void WhatCannotBeEstimatedIsRefusedWithARemedy()
    {
        var data = Draw(20, 5);
        static void Refused(
            string remedy,
            Bookings data,
            DemandShape? shape = null,
            Func<Parameter, Parameter>? adjust = null
        ) =>
            Assert.Contains(
                remedy,
                Assert
                    .Throws<InputException>(() =>
                        LikelihoodEstimator.Estimate(new BookingLikelihood(data, shape ?? Shape, adjust), new())
                    )
                    .Message,
                StringComparison.Ordinal
            );

        Refused("Add markets", Draw(1, 5));
        Refused("no searches", data.With(row => row with { Searches = 0 }));
        Refused("Lower the degree to 7", data, Shape with { ArrivalDegree = Days });
        Refused("Lower the degree to 1", data.With(row => row.Day < 2 ? row : row with { Searches = 0 }));
        Refused("late was never booked", data.With(row => row with { Booked = [row.Booked[0], 0] }));
        Refused("late sold out on every day", data.With(row => row with { Stocks = [row.Stocks[0], row.Booked[1]] }));
        Refused("days of alpha[5]", data.With(row => row.Day < 5 ? row : row with { Booked = [0, 0] }));
        Refused("than was on sale", data.With(row => row with { Stocks = [1, 1] }));
        Refused("Raise the arrivals per search", data, Shape with { ArrivalsPerSearch = 0.1 });
        Refused("arrivals[1] cannot be fixed", data, Shape, parameter =>
            parameter with
            {
                IsFixed = parameter.Name == "arrivals[1]",
            }
        );
        Refused("do not identify", data.With(row => row with { Prices = [100, 100] }));
    }

    private static IReadOnlyList<ParameterEstimate> Fit(Bookings data)
    {
        var estimate = LikelihoodEstimator.Estimate(new BookingLikelihood(data, Shape), new());
        Assert.True(estimate.Converged, estimate.Status);
        return estimate.Parameters;
    }
}
