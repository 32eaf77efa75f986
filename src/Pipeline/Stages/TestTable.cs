using Counteroffer.Estimation.Restrictions;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>The tests of restrictions, as a table and in sentences.</summary>
internal static class TestTable
{
    public const string FileName = "estimate-tests.csv";

    private const double Level = 0.05;

    // P-values are shown to four decimals, and statistics to two: the second digit of a standard error of this size.
    private const double SmallestPValueShown = 1e-4;
    private const double FourDecimals = 1e-3;
    private const double TwoDecimals = 0.1;

    public static Table Of(IEnumerable<RestrictionTest> tests, bool isByLikelihood)
    {
        var second = SecondName(isByLikelihood);
        return new Table(
            FileName,
            "Tests of restrictions",
            ["restriction", "df", "Wald", "Wald p", second, $"{second} p", "note"],
            tests.Select(Row)
        );
    }

    public static string Sentence(RestrictionTest test, bool isByLikelihood)
    {
        if (test.PValue is not { } pValue)
        {
            return $"{test.Name} was not tested.";
        }

        var rejects = pValue < Level;
        var verdict = rejects ? $"The data reject {test.Name}" : $"The data do not reject {test.Name}";
        var figures = Invariant($"{(test.IsRobust ? "robust " : "")}Wald = {test.Statistic:0.00}, {Words(pValue)}");
        if (test.DifferencePValue is { } other)
        {
            verdict = (other < Level) == rejects ? verdict : $"The two tests of {test.Name} disagree";
            figures += Invariant($"; {SecondName(isByLikelihood)} = {test.Difference:0.00}, {Words(other)}");
        }

        var freedom = test.Df == 1 ? "1 degree" : $"{test.Df} degrees";
        var caveat = test.Caution is null ? "" : " See the warning about this test.";
        return $"{verdict} at 5%, on {freedom} of freedom: {figures}.{caveat}";
    }

    public static string? Warning(RestrictionTest test) =>
        test.Caution is null ? null : $"The test of {test.Name}: {test.Caution}";

    public static string Words(double pValue) =>
        pValue < SmallestPValueShown ? "p < 0.0001" : Invariant($"p = {pValue:0.####}");

    private static string SecondName(bool isByLikelihood) => isByLikelihood ? "likelihood ratio" : "difference in J";

    private static Cell[] Row(RestrictionTest test) =>
        [
            test.Name,
            test.Df,
            Cell.Number(test.Statistic, TwoDecimals),
            Cell.Number(test.PValue, FourDecimals),
            Cell.Number(test.Difference, TwoDecimals),
            Cell.Number(test.DifferencePValue, FourDecimals),
            test.Caution is null ? "" : "see the warning",
        ];
}
