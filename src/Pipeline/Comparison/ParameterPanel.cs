using Counteroffer.Estimation;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>The estimates, matched by name, with their standard errors beneath.</summary>
internal static class ParameterPanel
{
    /// <summary>It is no star, which readers would take for significance.</summary>
    public const string CautionMark = "!";

    // With more parameters than this, at two lines each, the panel would not fit on a screen.
    private const int MostOnAScreen = 20;

    // A kind with no more members than this is worth listing even then, like one parameter in a few segments.
    private const int MostOfAKind = 5;

    /// <param name="all">The specifications.</param>
    /// <param name="isBrief">Whether, among many parameters, a large kind is given only by its range.</param>
    public static Panel Of(IReadOnlyList<Specification> all, bool isBrief)
    {
        string[] names = [.. all.SelectMany(one => one.Parameters).Select(parameter => parameter.Name).Distinct()];
        var isTooLong = isBrief && names.Length > MostOnAScreen;
        List<PaperRow> rows = [];
        foreach (var kind in names.GroupBy(Parameter.KindOf))
        {
            string[] members = [.. kind.Where(name => name != kind.Key)];
            string[] ranged = isTooLong && members.Length > MostOfAKind ? members : [];
            var listed = kind.Except(ranged).OrderBy(name => name != kind.Key);
            rows.AddRange(listed.SelectMany(name => Rows(all, name)));
            if (ranged.Length > 0)
            {
                rows.AddRange(RangeRows(all, kind.Key, ranged));
            }
        }

        return new Panel("Estimates", rows);
    }

    private static PaperRow[] Rows(IReadOnlyList<Specification> all, string name)
    {
        Cell[][] Entries(Func<ParameterEstimate, double?, Cell[]> entry) =>
            [
                .. all.Select(one =>
                    one.Parameters.FirstOrDefault(parameter => parameter.Name == name) is { } own
                        ? entry(own, one.ErrorOf(own))
                        : []
                ),
            ];

        var estimates = Entries((parameter, error) => [Cell.Number(parameter.Estimate, error)]);
        return [new PaperRow(name, estimates), new PaperRow("", Entries(Beneath))];
    }

    private static Cell[] Beneath(ParameterEstimate parameter, double? error) =>
        parameter switch
        {
            { IsFixed: true } => ["(fixed)"],
            { AtBound: true } => ["(at bound)"],
            { Caution: not null } => ["(", Cell.StandardError(error), $"){CautionMark}"],
            _ => ["(", Cell.StandardError(error), ")"],
        };

    private static PaperRow[] RangeRows(IReadOnlyList<Specification> all, string kind, string[] names)
    {
        ParameterEstimate[] Own(Specification one) => [.. one.Parameters.Where(own => names.Contains(own.Name))];

        Cell[] Range(Specification one)
        {
            var cells = Own(one)
                .OrderBy(own => own.Estimate)
                .Select(own => Cell.Number(own.Estimate, one.ErrorOf(own)));
            return cells.ToArray() is [var least, ..] ordered ? [least, " to ", ordered[^1]] : [];
        }

        Cell[] Count(Specification one)
        {
            var own = Own(one);
            var atBound = own.Count(parameter => parameter.AtBound);
            var held = own.Count(parameter => parameter.IsFixed);
            var marks = (held > 0 ? $", {held} fixed" : "") + (atBound > 0 ? $", {atBound} at bound" : "");
            return own.Length > 0 ? [$"({own.Length} in all{marks})"] : [];
        }

        return [new PaperRow($"{kind}[...]", [.. all.Select(Range)]), new PaperRow("", [.. all.Select(Count)])];
    }
}
