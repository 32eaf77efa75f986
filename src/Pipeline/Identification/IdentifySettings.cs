using System.Numerics;
using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Identification;

/// <summary>The <c>identify</c> block. It is kept, because parameter names can be checked only once the data are read.</summary>
internal sealed record IdentifySettings(
    SettingsBlock Block,
    int ProfilePoints,
    double ProfileWidth,
    IReadOnlyList<string> Profile,
    int ScanPoints,
    int ScanBins,
    IReadOnlyDictionary<string, (double Lower, double Upper)> Box
)
{
    // A profile's cost grows with the number of parameters, so beyond the first number only the weakest few get one.
    private const int FewParameters = 8;
    private const int Weakest = 3;

    private Dictionary<string, string> GivenPairs { get; init; } = [];

    public static IdentifySettings Read(SettingsBlock block)
    {
        var (box, pairs, points, bins) = (
            block.Block("box"),
            block.Block("pairs"),
            block.Integer("scanPoints", 256, 0, 1 << 20),
            block.Integer("scanBins", 8, 2, 100)
        );
        if (points > 0 && (!BitOperations.IsPow2(points) || points < 4 * bins))
        {
            throw block.Error(
                "scanPoints",
                $"is {points}, but must be a power of two with at least four points for each of {bins} bins, such as 1024, or 0 for no scan."
            );
        }

        return new IdentifySettings(
            block,
            block.Integer("profilePoints", 3, 0, 1000),
            block.Number("profileWidth", 3, NumberRange.Between(0.1, 1000)),
            block.Texts("profile"),
            points,
            bins,
            box.Ranges()
        )
        {
            GivenPairs = pairs.Keys().ToDictionary(name => name, name => pairs.Text(name)),
        };
    }

    /// <summary>The moment to draw against each parameter: the user's, or else the model's if it was matched.</summary>
    public Dictionary<string, string> Pairs(FittedProblem fit, IReadOnlyDictionary<string, string> usual)
    {
        var (moments, block) = (fit.Problem.MomentNames, Block.Block("pairs"));
        var pairs = usual.Where(pair => moments.Contains(pair.Value)).ToDictionary();
        foreach (var (name, moment) in GivenPairs)
        {
            pairs[name] =
                FreePlace(fit, name) is null ? throw block.Error(name, NotFree(fit))
                : moments.Contains(moment) ? moment
                : throw block.Error(name, $"is not a moment. Choose among {string.Join("; ", moments)}.");
        }

        return pairs;
    }

    /// <summary>The places of the parameters to profile.</summary>
    public int[] Profiled(FittedProblem fit, Conditioning conditioning)
    {
        var interior = fit.Interior;
        int[] named =
        [
            .. Profile.Select(name =>
                FreePlace(fit, name) ?? throw Block.Error("profile", $"names \"{name}\", which {NotFree(fit)}")
            ),
        ];
        return ProfilePoints == 0 ? []
            : named.Length > 0 ? [.. interior.Intersect(named)]
            : interior.Length <= FewParameters ? interior
            :
            [
                .. interior
                    .Zip(conditioning.Parameters)
                    .OrderByDescending(pair => pair.Second.Weakness)
                    .Take(Weakest)
                    .Select(pair => pair.First)
                    .Order(),
            ];
    }

    /// <summary>The scan's range for every parameter that is not fixed.</summary>
    public (int Place, double Lower, double Upper)[] ScanBox(FittedProblem fit)
    {
        foreach (var (name, (lower, upper)) in Box)
        {
            var parameter = fit.Problem.Parameters[
                FreePlace(fit, name) ?? throw Block.Block("box").Error(name, NotFree(fit))
            ];
            var floor = parameter.InLogs ? Math.Max(parameter.Lower, 0) : parameter.Lower;
            if (lower < floor || upper > parameter.Upper)
            {
                throw Block
                    .Block("box")
                    .Error(
                        name,
                        Invariant($"goes outside the parameter's bounds, {floor} to {parameter.Upper}. Narrow it.")
                    );
            }
        }

        return
        [
            .. new SearchSpace(fit.Problem.Parameters).Free.Select(i =>
            {
                var (lower, upper) = Box.TryGetValue(fit.Estimates[i].Name, out var given)
                    ? given
                    : GlobalScan.DefaultRange(fit, i);
                return (i, lower, upper);
            }),
        ];
    }

    private static int? FreePlace(FittedProblem fit, string name) =>
        fit.Estimates.ToList().FindIndex(p => p.Name == name && !p.IsFixed) is >= 0 and var place ? place : null;

    private static string NotFree(FittedProblem fit) =>
        $"is not a free parameter. Choose among {string.Join(", ", fit.Estimates.Where(p => !p.IsFixed).Select(p => p.Name))}.";
}
