using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Tests.Offers;

/// <summary>
/// The regression takes out any true effect exactly, so offers here have none: without the regression they are what a
/// user who knew the coefficients would have.
/// </summary>
public sealed class ControlCorrectionTests
{
    private const int Buyers = 300;
    private const int SampleCount = 300;

    // Under both protocols the second moment holds the variance of a buyer's mean price.
    private const int Variance = 1;

    private static readonly OfferGame Game = Samples.FourFirms with
    {
        Firms = [new FirmType("A", 0, new NormalCost(2, 0.4)), new FirmType("B", 0, new NormalCost(2.1, 0.4))],
    };

    private static readonly Lazy<Equilibrium> Solved = new(() =>
        Game.Protocol.Solve(Game, new Market([new([0, 0], 0.5), new([1, 1], 0.5)]), 1, accuracy: 1).Equilibrium
    );

    [Fact]
    public void EachProtocolsVarianceGetsTheUsualCorrectionForDegreesOfFreedom()
    {
        const int Groups = 30;
        var (data, specification) = Samples.Draw(Samples.FourFirms, Market.Of(4), Buyers);
        var regressed = Regressed(data, Dummies([.. Dense.Indices(Buyers).Select(buyer => buyer % Groups)]));
        var means = Dense.Vector(Buyers, buyer => regressed.PricesOf(buyer).ToArray().Average());
        var lost = means.PopulationVariance() * (Groups - 1) / (Buyers - Groups);

        Assert.All(ProtocolEstimation.All, protocol =>
        {
            var template = specification.Template with { Protocol = protocol.Protocol };
            var sample = new OfferSample(regressed, specification with { Template = template });
            var scales = new OfferScales(sample);
            var moments = protocol.Moments(sample, scales);
            var plain = Means(moments.Observed(sample.Data, sample.Buyers));
            var corrected = Means(
                ControlCorrection.Apply(moments.Observed(sample.Data, sample.Buyers), sample, scales)
            );

            Assert.StartsWith("initial offers: variance", moments.Names[Variance], StringComparison.Ordinal);
            Assert.Equal(lost / Math.Pow(scales.Spread, 2), corrected[Variance].Mean - plain[Variance].Mean, 1e-9);
        });
    }

    [Fact]
    public void ManyCategoriesLeaveNoBias()
    {
        var moments = Simulate((_, random) => Categories(random, loneBuyers: 0));

        Assert.InRange(moments.Max(moment => Math.Abs(moment.Plain.Bias)), 0.6, 10);
        Assert.All(moments, moment => Assert.InRange(moment.Corrected.Bias, -0.15, 0.15));
    }

    // Such a buyer loses his whole error, so a correction of second order is exact for the variance alone.
    [Fact]
    public void BuyersAloneInTheirCategoriesLeaveNoBiasInTheVarianceAndLittleElsewhere()
    {
        var moments = Simulate((_, random) => Categories(random, loneBuyers: 20));

        var worstBefore = moments.Max(moment => Math.Abs(moment.Plain.Bias));
        Assert.InRange(moments[Variance].Corrected.Bias, -0.15, 0.15);
        Assert.InRange(moments.Max(moment => Math.Abs(moment.Corrected.Bias)), 0, worstBefore / 4);
    }

    [Fact]
    public void StandardErrorsHoldWhereAControlGoesWithTheFirms()
    {
        ControlTerm[] NearlyTheFirm(OfferData data, SeededRandom random)
        {
            var values = Dense.Vector(data.Buyers, i =>
                (data.FirmsOf(i)[0] == 0 ? 1 : 0) + (0.25 * random.NextNormal())
            );
            return [new ControlTerm("x", buyer => values[buyer])];
        }

        var moments = Simulate(NearlyTheFirm);

        Assert.InRange(moments.Max(moment => moment.Plain.SpreadOverSe), 1.4, 10);
        Assert.All(moments, moment => Assert.InRange(moment.Corrected.SpreadOverSe, 0.85, 1.15));
    }

    [Fact]
    public void OnlyTheSecondEditionIsCorrected()
    {
        var (plain, specification) = Draw(0);
        var data = Regressed(plain, [new ControlTerm("x", buyer => buyer % 7)]);
        OfferProblem Problem(OfferData offers, Edition edition) =>
            OfferProblem.Create(offers, specification with { Edition = edition }, 1);

        var unaware = data with { Controls = null };
        Assert.Equal(Problem(unaware, Edition.First).DataMoments, Problem(data, Edition.First).DataMoments);
        Assert.NotEqual(Problem(unaware, Edition.Second).DataMoments, Problem(data, Edition.Second).DataMoments);
    }

    [Fact]
    public void SimulatedOffersGoThroughTheSameRegression()
    {
        var (plain, specification) = Draw(0);
        ControlTerm[] terms = [new ControlTerm("x", buyer => buyer % 7)];
        var sample = new OfferSample(Regressed(plain, terms), specification);
        var replayed = OfferExperiments.Replay(sample, Solved.Value, seed: 2);

        Assert.Null(replayed.Controls);
        Assert.Equal(Regressed(replayed, terms).Prices, ControlCorrection.Repeat(sample, replayed).Prices);
    }

    private static (OfferData Data, OfferSpecification Specification) Draw(int seed)
    {
        var (data, types) = SyntheticOffers.Draw(Solved.Value, Buyers, SeededRandom.Derive(1, seed));
        return (data, new OfferSpecification { Template = Samples.Blank(Game), GroupOfFirm = types });
    }

    private static ControlTerm[] Categories(SeededRandom random, int loneBuyers) =>
        Dummies([.. Dense.Indices(Buyers).Select(i => i < loneBuyers ? i : loneBuyers + random.NextIndex(30))]);

    private static ControlTerm[] Dummies(int[] category)
    {
        var compared = Enumerable.Range(1, category.Max());
        return [.. compared.Select(own => new ControlTerm($"{own}", buyer => category[buyer] == own ? 1 : 0))];
    }

    private static OfferData Regressed(OfferData data, ControlTerm[] terms) =>
        ControlRegression.Remove(data, Dense.Indices(data.Buyers), terms, default).Data;

    /// <summary>How each moment behaves over samples, without the correction and with it.</summary>
    private static (Behaviour Plain, Behaviour Corrected)[] Simulate(Func<OfferData, SeededRandom, ControlTerm[]> terms)
    {
        // Every sample keeps the first one's scales and base, and so has the same moments.
        var (firstData, open) = Draw(0);
        var first = new OfferSample(firstData, open);
        var specification = open with { Records = first.Records };
        var scales = new OfferScales(first);
        double[][] Rows(OfferSample sample) =>
            ProtocolEstimation.Of(Game.Protocol).Moments(sample, scales).Observed(sample.Data, sample.Buyers);

        var samples = Workers.Map(SampleCount, 2, seed =>
        {
            var data = Draw(seed).Data;
            var random = new SeededRandom(SeededRandom.Derive(2, seed));
            var regressed = new OfferSample(Regressed(data, terms(data, random)), specification);
            return (
                Known: Means(Rows(new OfferSample(data, specification))),
                Plain: Means(Rows(regressed)),
                Corrected: Means(ControlCorrection.Apply(Rows(regressed), regressed, scales))
            );
        });

        (Behaviour, Behaviour) OfMoment(int k)
        {
            var known = samples.Average(sample => sample.Known[k].Mean);
            return (
                Behaviour.Of([.. samples.Select(sample => sample.Plain[k])], known),
                Behaviour.Of([.. samples.Select(sample => sample.Corrected[k])], known)
            );
        }

        return [.. Dense.Indices(samples[0].Known.Length).Select(OfMoment)];
    }

    private static (double Mean, double Se)[] Means(double[][] rows)
    {
        var columns = rows[0].Select((_, k) => rows.Select(row => row[k]).MeanStandardDeviation());
        return [.. columns.Select(column => (column.Mean, column.StandardDeviation / Math.Sqrt(rows.Length)))];
    }

    /// <param name="Bias">In standard deviations of the moment over samples.</param>
    private sealed record Behaviour(double Bias, double SpreadOverSe)
    {
        public static Behaviour Of((double Mean, double Se)[] samples, double known)
        {
            var (mean, spread) = samples.Select(sample => sample.Mean).MeanStandardDeviation();
            return new Behaviour(
                (mean - known) / spread,
                spread / samples.Select(sample => sample.Se).RootMeanSquare()
            );
        }
    }
}
