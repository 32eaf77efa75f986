using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Identification;

/// <summary>The tables of <c>identify</c>, which docs/identification.md explains.</summary>
internal static class IdentifyTables
{
    // A cell shows a number to the second digit of its standard error. These stand in for one.
    private const double OneDecimal = 1;
    private const double TwoDecimals = 0.1;

    /// <summary>A table is written even when it has no rows, so that none is left over from other settings.</summary>
    public static IEnumerable<Table> Of(IdentifyResult result) =>
        [Parameters(result), Intervals(result), Sensitivities(result), Profiles(result), Scan(result), Box(result)];

    private static Table Parameters(IdentifyResult result)
    {
        List<Cell[]> rows = [];
        foreach (var parameter in result.Parameters)
        {
            var strength = result.Conditioning.Parameters.FirstOrDefault(other => other.Name == parameter.Name);
            rows.Add([
                parameter.Name,
                Cell.Number(parameter.Estimate, parameter.Se),
                Cell.StandardError(parameter.Se),
                Cell.Number(strength?.Inflation, OneDecimal),
                Note(parameter, strength),
            ]);
        }

        return new Table(
            "identify-parameters.csv",
            "Identification (inflation: the standard error over what it would be with the other parameters known)",
            ["parameter", "estimate", "se", "inflation", "note"],
            rows
        );
    }

    private static Table Intervals(IdentifyResult result)
    {
        static Cell[] Row(Profile profile) =>
            [
                profile.Name,
                Cell.Number(profile.WaldLower, profile.Se),
                Cell.Number(profile.WaldUpper, profile.Se),
                End(profile.Lower, profile.Se),
                End(profile.Upper, profile.Se),
            ];

        return new Table(
            "identify-intervals.csv",
            "95% intervals from standard errors (Wald) and from profiles of the objective",
            ["parameter", "wald lower", "wald upper", "profile lower", "profile upper"],
            result.Profiles.Select(Row)
        )
        {
            IsShown = result.Profiles.Count > 0,
        };
    }

    private static Table Sensitivities(IdentifyResult result)
    {
        string[] columns =
        [
            "parameter",
            "moment",
            "raw",
            "standardised",
            "noise",
            "efficient noise",
            "removal",
            "efficient removal",
            "weighting",
        ];
        List<Cell[]> rows = [];
        foreach (var parameter in result.Sensitivity)
        {
            foreach (var (k, moment) in result.Moments.Index())
            {
                rows.Add([
                    parameter.Name,
                    moment.Name,
                    parameter.Raw[k],
                    parameter.Standardised[k],
                    parameter.Noise[k],
                    parameter.EfficientNoise[k],
                    Loss(parameter.Removal[k]),
                    Loss(parameter.EfficientRemoval[k]),
                    parameter.Weighting[k],
                ]);
            }
        }

        return FileOnly("identify-sensitivity.csv", "Sensitivity to each moment", columns, rows);
    }

    private static Table Profiles(IdentifyResult result)
    {
        string[] columns = ["parameter", "value", "objective", "statistic", "note"];
        List<Cell[]> rows = [];
        foreach (var profile in result.Profiles)
        {
            foreach (var point in profile.Points)
            {
                rows.Add([profile.Name, point.Value, point.Objective, point.Statistic, Note(point)]);
            }
        }

        return FileOnly("identify-profiles.csv", "Profiles of the objective", columns, rows);
    }

    private static Table Scan(IdentifyResult result)
    {
        string[] columns =
        [
            "parameter",
            "moment",
            "bin lower",
            "bin upper",
            "solved",
            "failed",
            "lower quartile",
            "median",
            "upper quartile",
            "data",
            "response",
        ];
        List<Cell[]> rows = [];
        foreach (var axis in result.Scan?.Parameters ?? [])
        {
            foreach (var (k, curve) in axis.Moments.Index())
            {
                foreach (var (b, bin) in axis.Bins.Index())
                {
                    rows.Add([
                        axis.Name,
                        curve.Name,
                        bin.Lower,
                        bin.Upper,
                        bin.Solved,
                        bin.Failed,
                        curve.LowerQuartile[b],
                        curve.Median[b],
                        curve.UpperQuartile[b],
                        result.Moments[k].Data,
                        curve.Response,
                    ]);
                }
            }
        }

        return FileOnly("identify-scan.csv", "Moments across the box", columns, rows);
    }

    private static Table Box(IdentifyResult result)
    {
        List<Cell[]> rows = [];
        foreach (var axis in result.Scan?.Parameters ?? [])
        {
            // The best point lists every parameter, and the box only those that are free.
            var place = result.Parameters.TakeWhile(parameter => parameter.Name != axis.Name).Count();
            var best = result.Scan?.Best?.Values[place];
            var precision = (axis.Upper - axis.Lower) / 10;
            rows.Add([
                axis.Name,
                Cell.Number(axis.Lower, precision),
                Cell.Number(axis.Upper, precision),
                Cell.Number(best, precision),
                axis.Strongest,
                Cell.Number(axis.Moments.Max(curve => curve.Response), TwoDecimals),
            ]);
        }

        return new Table(
            "identify-box.csv",
            "Global scan: the box, its best point, and the moment that responds most",
            ["parameter", "from", "to", "best", "moment", "response"],
            rows
        )
        {
            IsShown = rows.Count > 0,
        };
    }

    private static Table FileOnly(string file, string title, string[] columns, IEnumerable<Cell[]> rows) =>
        new(file, title, columns, rows) { IsShown = false, InReport = ReportPlace.FileOnly };

    private static string Note(ParameterEstimate parameter, ParameterStrength? strength) =>
        parameter switch
        {
            { IsFixed: true } => "fixed",
            { AtBound: true } => "at bound",
            _ when strength is { IsWeak: true } => "weak",
            _ => "",
        };

    private static string Note(ProfilePoint point) =>
        point switch
        {
            { Converged: true } => "",
            { Objective: null } => "not solved",
            _ => "not converged",
        };

    /// <summary>The variance that dropping a moment adds, which is null if the parameter needs the moment.</summary>
    private static Cell Loss(double? loss) => loss is null ? Cell.Text("not identified") : Cell.Number(loss);

    private static Cell End(ProfileEnd end, double se) =>
        end switch
        {
            { Value: not null } => Cell.Number(end.Value, se),
            { Kind: ProfileEndKind.Failed } => Cell.Text("failed"),
            _ => Cell.Text("beyond grid"),
        };
}
