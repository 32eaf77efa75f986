using Counteroffer.Data;
using Counteroffer.Data.Procurement;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Stages;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>What follows an estimate: its table of fit, and what the reader must be told.</summary>
internal static class ProcurementReview
{
    // A quadrature error below this share of a moment's standard error does not affect inference.
    private const double HarmlessError = 0.1;

    // Projects are not alike if base prices differ by this factor even without the twentieth at each end.
    private const double UnlikeSizes = 100;
    private const double Tail = 0.05;

    public static EstimateReview Of(
        ContractData data,
        ContractSummary sample,
        IReadOnlyList<Parameter> parameters,
        MomentEstimate estimate,
        SharedParameters shared
    )
    {
        string[] notes = [.. Notes(sample)];
        List<string> warnings = [.. data.Warnings(), .. SizeWarnings(sample), .. SearchWarnings(sample, estimate)];
        if (!estimate.Converged)
        {
            return new EstimateReview(notes, warnings)
            {
                Failure = ContractDiagnosis.Of(sample, parameters, estimate, shared),
            };
        }

        var groups = ProjectParameters.Read(sample, parameters, estimate.Values)!.Groups().All;
        if (groups.Any(group => QuadratureIsTooCoarse(sample, group.Market, estimate)))
        {
            warnings.Add(
                "The quadrature over the share of low-cost sellers errs by more than a tenth of a moment's "
                    + "standard error. Put an upper bound on lowCostShareSpread."
            );
        }

        var fault = ProcurementModelSettings.PriorityFault(groups);
        return new EstimateReview(notes, warnings)
        {
            Failure = fault is null ? null : $"The estimate lies outside the model: {fault}",
            Fit = Fit(sample, parameters, estimate),
        };
    }

    private static IEnumerable<string> Notes(ContractSummary sample)
    {
        var differences = sample.Covariates is null ? "" : "their covariates' effects and ";
        yield return "A fixed-price contract marks a low-cost seller. "
            + $"All projects share the parameters, apart from {differences}a cost that both types bear alike.";
        yield return $"The chances of outcome {Quoted.Text(sample.Outcomes[0])} are what the others leave.";
        if (sample.Covariates is { } covariates)
        {
            var references = covariates.Guesses.Select(one => Invariant($"{one.Name} = {one.Reference}"));
            yield return "The parameters, and the amounts among the moments, are for a project with "
                + $"{string.Join(", ", references)}. {ProjectTable.FileName} says how projects differ.";
        }
    }

    private static IEnumerable<string> SizeWarnings(ContractSummary sample)
    {
        double[] prices = [.. sample.Resized.Select(award => award.BasePrice).Where(price => price > 0)];
        var ratio = prices.Quantile(1 - Tail) / prices.Quantile(Tail);
        if (ratio > UnlikeSizes)
        {
            var allowing = sample.Covariates is null ? "" : ", allowing for the covariates";
            yield return Invariant($"The 95th percentile of base prices is {ratio:0} times the 5th{allowing}. ")
                + "If one type of contract is used for larger projects, their size passes for a gap in costs. "
                + "Name a measure of size under \"covariates\", or keep like projects with a range under \"where\".";
        }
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
            if (ProjectParameters.Read(sample, parameters, values) is not { } projects)
            {
                return null;
            }

            var contracts = ContractSummary.Expected(projects);
            return [.. ContractMean.Fit.Select(mean => mean.Of(contracts))];
        }

        var observed = ContractMean.Fit.Select(mean => (mean.Name, mean.Of(sample.Weighted)));
        var rows = FitRow.Of([.. observed], Predicted, parameters, estimate);
        var expected = ContractSummary.Expected(ProjectParameters.Read(sample, parameters, estimate.Values)!);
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
