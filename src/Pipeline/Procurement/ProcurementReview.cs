using Counteroffer.Data;
using Counteroffer.Data.Procurement;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>What follows an estimate: its table of fit, and what the reader must be told.</summary>
internal static class ProcurementReview
{
    // A quadrature error below this share of a moment's standard error does not affect inference.
    private const double HarmlessError = 0.1;

    public static EstimateReview Of(
        ContractData data,
        ContractSummary sample,
        IReadOnlyList<Parameter> parameters,
        MomentEstimate estimate
    )
    {
        string[] notes =
        [
            "A fixed-price contract marks a low-cost seller. "
                + "All projects share the parameters, apart from a cost that both types bear alike.",
            $"The chances of outcome {Quoted.Text(sample.Outcomes[0])} are what the others leave.",
        ];
        List<string> warnings = [.. data.Warnings(), .. SearchWarnings(sample, estimate)];
        if (!estimate.Converged)
        {
            return new EstimateReview(notes, warnings);
        }

        var market = PurchasingParameters.Market(sample.Outcomes, estimate.Values)!;
        if (QuadratureIsTooCoarse(sample, market, estimate))
        {
            warnings.Add(
                "The quadrature over the share of low-cost sellers errs by more than a tenth of a moment's "
                    + "standard error. Put an upper bound on lowCostShareSpread."
            );
        }

        var fault = ProcurementModelSettings.PriorityFault(market.Project);
        return new EstimateReview(notes, warnings)
        {
            Failure = fault is null ? null : $"The estimate lies outside the model: {fault}",
            Fit = Fit(sample, parameters, estimate),
        };
    }

    private static IEnumerable<string> SearchWarnings(ContractSummary sample, MomentEstimate estimate)
    {
        if (estimate.Objective is null)
        {
            yield return "At the start values some kind of contract in the data never occurs. "
                + "Check that contract_type is not the wrong way round, and that the fixed values "
                + "let some buyers solicit and others not: "
                + "with lowCostShareSpread and solicitationCostSd both 0, all do the same.";
        }

        if (sample.LeftOut.Count > 0)
        {
            yield return $"These moments rest on fewer than {ContractSummary.Fewest} contracts, "
                + $"and are left out: {string.Join("; ", sample.LeftOut)}.";
        }
    }

    private static bool QuadratureIsTooCoarse(ContractSummary sample, Purchasing market, MomentEstimate estimate)
    {
        var errors = sample.NumericalErrors(market);
        return errors.Zip(estimate.Moments).Any(pair => pair.First > HarmlessError * pair.Second.Se);
    }

    public static FitRow[] Fit(ContractSummary sample, IReadOnlyList<Parameter> parameters, MomentEstimate estimate)
    {
        double[]? Predicted(double[] values)
        {
            var market = PurchasingParameters.Market(sample.Outcomes, values);
            return market is null ? null : ContractSummary.Predicted(market, ContractMean.Fit);
        }

        var observed = ContractMean.Fit.Select(mean => (mean.Name, mean.Of(sample.Weighted)));
        var rows = FitRow.Of([.. observed], Predicted, parameters, estimate);
        var expected = ContractSummary.Expected(PurchasingParameters.Market(sample.Outcomes, estimate.Values)!);
        return
        [
            .. rows.Zip(ContractMean.Fit, (row, mean) =>
                row with
                {
                    Among = (mean.ShareAmong(sample.Weighted), mean.ShareAmong(expected)),
                }
            ),
        ];
    }
}
