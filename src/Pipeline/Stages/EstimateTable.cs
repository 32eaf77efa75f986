using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>
/// The table of estimates. Columns that only some results have come last, so that the others never move.
/// </summary>
internal static class EstimateTable
{
    public static Table Of(EstimateResult result)
    {
        List<(string Name, Func<ParameterEstimate, Cell> Of)> columns =
        [
            ("parameter", parameter => parameter.Name),
            ("estimate", parameter => Cell.Number(parameter.Estimate, parameter.Se)),
            ("se", parameter => Cell.StandardError(parameter.Se)),
            ("note", parameter => Note(parameter)),
        ];
        if (result.RobustCovariance is not null)
        {
            columns.Add(("robust se", parameter => Cell.StandardError(parameter.RobustSe)));
        }

        if (result.DegreesOfFreedom is not null)
        {
            var critical = Critical.Of(Critical.UsualLevel, result.DegreesOfFreedom);
            Cell End(ParameterEstimate parameter, double reach) =>
                Cell.Number(parameter.Estimate + (reach * (parameter.RobustSe ?? parameter.Se)), parameter.Se);
            columns.Add(("lower", parameter => End(parameter, -critical)));
            columns.Add(("upper", parameter => End(parameter, critical)));
        }

        return new Table(
            "estimate-parameters.csv",
            result.Converged ? "Estimates" : "Where the search stopped (not converged: these are not estimates)",
            [.. columns.Select(column => column.Name)],
            result.Parameters.Select(parameter => columns.Select(column => column.Of(parameter)).ToArray())
        );
    }

    private static string Note(ParameterEstimate parameter) =>
        parameter switch
        {
            { IsFixed: true } => "fixed",
            { AtBound: true } => "at bound",
            _ => parameter.Caution ?? "",
        };
}
