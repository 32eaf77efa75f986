using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// Allows for the controls' coefficients being estimated, by adding docs/data.md (4) to the buyers' rows of moments.
/// Weights, standard errors, J and resampled means all come from those rows, so none of them needs to know.
/// </summary>
internal sealed class ControlCorrection
{
    // In standard deviations of offers. It is small beside the width of every kernel, and large beside rounding.
    private const double RelativeStep = 0.05;

    private readonly OfferSample sample;
    private readonly ControlLeverage leverage;
    private readonly int moments;

    // For each unit, the first and second derivatives of his moments as all his prices rise together.
    private readonly double[][] slopes;
    private readonly double[][] curvatures;

    private ControlCorrection(double[][] rows, OfferSample sample, OfferScales scales)
    {
        this.sample = sample;
        leverage = new ControlLeverage(sample.Data.Controls!);
        moments = rows[0].Length;
        var step = RelativeStep * scales.Spread;
        var above = Shifted(sample, scales, step);
        var below = Shifted(sample, scales, -step);
        slopes = new double[rows.Length][];
        curvatures = new double[rows.Length][];
        foreach (var (unit, row) in rows.Index())
        {
            var rise = above[unit].Minus(row);
            var fall = row.Minus(below[unit]);
            slopes[unit] = Dense.Vector(moments, k => (rise[k] + fall[k]) / (2 * step));
            curvatures[unit] = Dense.Vector(moments, k => (rise[k] - fall[k]) / (step * step));
        }
    }

    public static bool AppliesTo(OfferSample sample) =>
        sample.Data.Controls is not null && sample.Specification.Edition != Edition.First;

    /// <summary>Corrects the sample's rows in place, if it has controls, and returns them.</summary>
    public static double[][] Apply(double[][] rows, OfferSample sample, OfferScales scales)
    {
        if (AppliesTo(sample))
        {
            var correction = new ControlCorrection(rows, sample, scales);
            var (shares, byCoefficient) = correction.Survey();
            correction.AddInfluence(rows, byCoefficient);
            correction.RemoveBias(rows, shares);
        }

        return rows;
    }

    /// <summary>Takes offers that were simulated for the sample's buyers through the data's first step.</summary>
    public static OfferData Repeat(OfferSample sample, OfferData simulated) =>
        AppliesTo(sample) ? sample.Data.Controls!.Repeat(simulated, sample.Buyers) : simulated;

    // Some moments are defined by figures of the data. So they are defined first, on a copy, and the copy moves after.
    private static double[][] Shifted(OfferSample sample, OfferScales scales, double shift)
    {
        var data = sample.Data with
        {
            Prices = [.. sample.Data.Prices],
            ExternalPrices = [.. sample.Data.ExternalPrices],
        };
        var copy = new OfferSample(data, sample.Specification);
        var measures = ProtocolEstimation.Of(sample.Specification.Template.Protocol).Moments(copy, scales);
        TensorPrimitives.Add(copy.Data.Prices, shift, copy.Data.Prices);
        TensorPrimitives.Add(copy.Data.ExternalPrices, shift, copy.Data.ExternalPrices);
        return measures.Observed(data, copy.Buyers);
    }

    private static void AddTo(double[] sum, double[] term, double times) =>
        TensorPrimitives.MultiplyAdd(term, times, sum, sum);

    private double WeightOf(int unit) => sample.Traits.WeightOf(unit);

    /// <summary>Each unit's shares, and how the weighted sum of all rows moves with each of the coefficients.</summary>
    private (Share[] Shares, double[][] ByCoefficient) Survey()
    {
        var shares = new Share[sample.Buyers.Length];
        double[][] byCoefficient = [.. Dense.Indices(leverage.Terms).Select(_ => new double[moments])];
        for (var unit = 0; unit < shares.Length; unit++)
        {
            var buyer = leverage.Of(sample.Buyers[unit]);
            double? error = buyer.IsFittedExactly ? null : buyer.Residual / buyer.ShareLeft;
            shares[unit] = new Share(buyer.OwnShare, buyer.ShiftVariance, buyer.Residual, error);
            foreach (var (term, control) in buyer.Controls.Index())
            {
                AddTo(byCoefficient[term], slopes[unit], -control * WeightOf(unit));
            }
        }

        return (shares, byCoefficient);
    }

    // A buyer's error moves the coefficients, and they move everybody's moments. These terms add up to zero, so they
    // change the spread of the rows and not their mean.
    private void AddInfluence(double[][] rows, double[][] byCoefficient)
    {
        foreach (var (number, unit) in Carriers().Index())
        {
            var buyer = leverage.Of(number);
            foreach (var (term, move) in buyer.Moves.Index())
            {
                AddTo(rows[unit], byCoefficient[term], move * buyer.Residual / WeightOf(unit));
            }
        }
    }

    // For each buyer of the data, the unit whose row carries his influence. One who was set aside is still in the
    // regression, so he is given a unit of his cluster if there is one, or else each unit takes its turn.
    private int[] Carriers()
    {
        var unitOfCluster = new Dictionary<int, int>();
        foreach (var (unit, cluster) in (sample.Traits.Clusters ?? []).Index())
        {
            unitOfCluster.TryAdd(cluster, unit);
        }

        var carriers = new int[sample.Data.Buyers];
        for (var buyer = 0; buyer < carriers.Length; buyer++)
        {
            var inTurn = buyer % sample.Buyers.Length;
            var clusters = sample.Data.Traits.Clusters;
            carriers[buyer] = clusters is null ? inTurn : unitOfCluster.GetValueOrDefault(clusters[buyer], inTurn);
        }

        foreach (var (unit, buyer) in sample.Buyers.Index())
        {
            carriers[buyer] = unit;
        }

        return carriers;
    }

    // A shift takes away part of the buyer's own error, and adds noise from the others'. This undoes both to second
    // order, which for a variance is the usual correction for degrees of freedom.
    private void RemoveBias(double[][] rows, Share[] shares)
    {
        // A buyer who is fitted exactly shows nothing of his error, so the others stand in for him.
        Share[] hidden = [.. shares.Where(share => share.Error is null)];
        var shown = shares.Length - hidden.Length;
        var furtherOwn = hidden.Sum(share => share.Own) / shown;
        var furtherVariance = hidden.Sum(share => share.Variance) / shown;
        var curvature = MeanCurvature(shares);
        foreach (var (unit, share) in shares.Index())
        {
            if (share.Error is { } error)
            {
                var errorVariance = error * share.Residual;
                AddTo(rows[unit], slopes[unit], (share.Own + furtherOwn) * error);
                AddTo(rows[unit], curvature, -(share.Variance + furtherVariance) * errorVariance / 2);
            }
        }
    }

    // A buyer's own curvature depends on his residual, and so would bias its product with the residual's square.
    private double[] MeanCurvature(Share[] shares)
    {
        var mean = new double[moments];
        var total = shares.Sum(share => share.Variance);
        for (var unit = 0; total > 0 && unit < shares.Length; unit++)
        {
            AddTo(mean, curvatures[unit], shares[unit].Variance / total);
        }

        return mean;
    }

    /// <summary>What is kept of a <see cref="ControlLeverage.Buyer"/>, whose vectors are too long to keep.</summary>
    /// <param name="Error">His error as the other buyers' regression sees it; null if he is fitted exactly.</param>
    private readonly record struct Share(double Own, double Variance, double Residual, double? Error);
}
