using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Tests.Offers;

public sealed class OfferProblemTests
{
    [Fact]
    public void GradientsOfTheObjectiveDoNotDependOnTheStep()
    {
        var (data, specification) = Samples.Draw(Samples.FourFirms, Market.Of(4), 3000);
        var problem = OfferProblem.Create(data, specification, 1);
        var weight = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfArray(
            MomentEstimator.Estimate(problem, new() { SimulationReplicates = 0 }).Weight!
        );
        foreach (var point in new double[][] { [3, 0.5, 2, 0.4], [4, 0.3, 2.1, 0.5], [1.5, 0.9, 1.7, 0.3] })
        {
            double Objective(int i, double factor)
            {
                var errors = MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(
                    problem.Evaluate([.. point.Select((x, k) => k == i ? x * factor : x)], null)!.Errors
                );
                return errors * (weight * errors);
            }

            double Slope(int i, double step) => (Objective(i, 1 + step) - Objective(i, 1 - step)) / step;
            Assert.All([0, 1, 2, 3], i => Assert.Equal(1, Slope(i, 1e-4) / Slope(i, 1e-6), 5e-4));
        }
    }

    [Fact]
    public void EstimatesFollowTheUnitsOfPrice()
    {
        var (data, specification) = Samples.Draw(Samples.FourFirms, Market.Of(4), 1500);
        var rescaled = data with
        {
            Prices = [.. data.Prices.Select(p => (1000 * p) + 5e4)],
            ExternalPrices = [.. data.ExternalPrices.Select(p => (1000 * p) + 5e4)],
        };
        var (one, other) = (Estimate(data), Estimate(rescaled));
        double[] back =
        [
            other.Values[0] * 1000,
            other.Values[1],
            (other.Values[2] - 5e4) / 1000,
            other.Values[3] / 1000,
        ];

        Assert.All([one, other], estimate => Assert.True(estimate.Converged, estimate.Status));
        Assert.All(one.Parameters.Index(), p => Assert.Equal(p.Item.Estimate, back[p.Index], 0.01 * p.Item.Se!.Value));
        Assert.Equal(one.J!.Statistic, other.J!.Statistic, 0.01);

        MomentEstimate Estimate(OfferData offers) =>
            MomentEstimator.Estimate(OfferProblem.Create(offers, specification, 1), new() { SimulationReplicates = 4 });
    }

    [ReferenceTheory]
    [InlineData("offers-eight-firms.csv.gz", Optimizer.Bfgs, 3, 50, 0.6, 1, 0.02)]
    [InlineData("offers-eight-firms.csv.gz", Optimizer.LevenbergMarquardt, 1 / 3.0, 50, 0.6, 1, 0.02)]
    [InlineData("offers-four-firms-no-choices.csv.gz", Optimizer.NelderMead, 1 / 3.0, 3, 0.45, 2, 0.4)]
    [InlineData("offers-four-firms-no-choices.csv.gz", Optimizer.NelderMead, 3, 3, 0.45, 2, 0.4)]
    public void OptimizersAgreeFromFarStarts(
        string file,
        Optimizer optimizer,
        double off,
        double alpha,
        double lambda,
        double mean,
        double sd
    )
    {
        var data = OfferReader.Read(Folders.Reference(file));
        var far = new OfferGame
        {
            Alpha = alpha * off,
            Lambda = lambda * off,
            Firms = [new FirmType("A", 0, new NormalCost(mean * off, sd * off))],
        };
        MomentEstimate Estimate(OfferGame start, Optimizer by) =>
            MomentEstimator.Estimate(
                OfferProblem.Create(
                    data,
                    new OfferSpecification { Template = start, GroupOfFirm = new int[data.FirmNames.Count] },
                    1
                ),
                new() { Optimizer = by, SimulationReplicates = 0 }
            );
        var (usual, other) = (Estimate(Samples.Blank(far), Optimizer.LevenbergMarquardt), Estimate(far, optimizer));

        Assert.All([usual, other], estimate => Assert.True(estimate.Converged, estimate.Status));
        Assert.All(usual.Parameters.Index(), p =>
            Assert.Equal(p.Item.Estimate, other.Values[p.Index], 0.05 * p.Item.Se!.Value)
        );
    }
}
