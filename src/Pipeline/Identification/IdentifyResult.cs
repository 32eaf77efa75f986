using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Identification;

/// <summary>A moment in the data, with its standard error, simulation error included.</summary>
internal sealed record TargetMoment(string Name, double Data, double Se);

/// <summary>identify.json. Lists of numbers follow the order of <paramref name="Moments"/>, or of <paramref name="Parameters"/> for a point.</summary>
internal sealed record IdentifyResult(
    bool Converged,
    double? Objective,
    IReadOnlyList<ParameterEstimate> Parameters,
    IReadOnlyList<TargetMoment> Moments,
    IReadOnlyList<Sensitivity> Sensitivity,
    Conditioning Conditioning,
    IReadOnlyList<Profile> Profiles,
    GlobalScan? Scan,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    private const string Lost = "not identified";

    public IEnumerable<string> Summary() => IdentifyWords.Summary(this);

    public IEnumerable<Chart> Charts() => IdentifyCharts.Of(this);

    // Every file is written even when it has no rows, so that none is left over from other settings.
    public IEnumerable<Table> Tables()
    {
        var axes = Scan?.Parameters ?? [];
        yield return new Table(
            "identify-parameters.csv",
            "Identification (inflation: the standard error over what it would be with the other parameters known)",
            ["parameter", "estimate", "se", "inflation", "note"],
            Parameters.Select(p =>
            {
                var strength = Conditioning.Parameters.FirstOrDefault(other => other.Name == p.Name);
                var note =
                    p.IsFixed ? "fixed"
                    : p.AtBound ? "at bound"
                    : strength?.IsWeak == true ? "weak"
                    : "";
                return new Cell[]
                {
                    p.Name,
                    Cell.Number(p.Estimate, p.Se),
                    Cell.StandardError(p.Se),
                    Cell.Number(strength?.Inflation, 1),
                    note,
                };
            })
        );
        yield return new Table(
            "identify-intervals.csv",
            "95% intervals from standard errors (Wald) and from profiles of the objective",
            ["parameter", "wald lower", "wald upper", "profile lower", "profile upper"],
            Profiles.Select(p =>
                new Cell[]
                {
                    p.Name,
                    Cell.Number(p.WaldLower, p.Se),
                    Cell.Number(p.WaldUpper, p.Se),
                    End(p.Lower, p.Se),
                    End(p.Upper, p.Se),
                }
            )
        )
        {
            IsShown = Profiles.Count > 0,
        };
        yield return Long(
            "identify-sensitivity.csv",
            "Sensitivity to each moment",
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
            ],
            Sensitivity.SelectMany(s =>
                Moments.Select(
                    (m, k) =>
                        new Cell[]
                        {
                            s.Name,
                            m.Name,
                            s.Raw[k],
                            s.Standardised[k],
                            s.Noise[k],
                            s.EfficientNoise[k],
                            Loss(s.Removal[k]),
                            Loss(s.EfficientRemoval[k]),
                            s.Weighting[k],
                        }
                )
            )
        );
        yield return Long(
            "identify-profiles.csv",
            "Profiles of the objective",
            ["parameter", "value", "objective", "statistic", "note"],
            Profiles.SelectMany(p =>
                p.Points.Select(at =>
                    new Cell[]
                    {
                        p.Name,
                        at.Value,
                        at.Objective,
                        at.Statistic,
                        at.Converged ? ""
                        : at.Objective is null ? "not solved"
                        : "not converged",
                    }
                )
            )
        );
        yield return Long(
            "identify-scan.csv",
            "Moments across the box",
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
            ],
            axes.SelectMany(axis =>
                axis.Moments.SelectMany(
                    (m, k) =>
                        axis.Bins.Select(
                            (bin, b) =>
                                new Cell[]
                                {
                                    axis.Name,
                                    m.Name,
                                    bin.Lower,
                                    bin.Upper,
                                    bin.Solved,
                                    bin.Failed,
                                    m.LowerQuartile[b],
                                    m.Median[b],
                                    m.UpperQuartile[b],
                                    Moments[k].Data,
                                    m.Response,
                                }
                        )
                )
            )
        );
        yield return new Table(
            "identify-box.csv",
            "Global scan: the box, its best point, and the moment that responds most",
            ["parameter", "from", "to", "best", "moment", "response"],
            axes.Select(axis =>
            {
                var (digits, best) = (
                    (axis.Upper - axis.Lower) / 10,
                    Scan?.Best?.Values[Parameters.TakeWhile(p => p.Name != axis.Name).Count()]
                );
                return new Cell[]
                {
                    axis.Name,
                    Cell.Number(axis.Lower, digits),
                    Cell.Number(axis.Upper, digits),
                    Cell.Number(best, digits),
                    axis.Strongest,
                    Cell.Number(axis.Moments.Max(m => m.Response), 0.1),
                };
            })
        )
        {
            IsShown = axes.Count > 0,
        };
    }

    private static Table Long(string file, string title, string[] columns, IEnumerable<Cell[]> rows) =>
        new(file, title, columns, rows) { IsShown = false, InReport = ReportPlace.FileOnly };

    private static Cell Loss(double? loss) => loss is null ? Cell.Text(Lost) : Cell.Number(loss);

    private static Cell End(ProfileEnd end, double se) =>
        end.Value is null
            ? Cell.Text(end.Kind == ProfileEndKind.Failed ? "failed" : "beyond grid")
            : Cell.Number(end.Value, se);
}
