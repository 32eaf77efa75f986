using System.Numerics;
using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Identification;

/// <summary>The <c>identify</c> block.</summary>
/// <param name="Block">It is kept for errors, because names can be checked only once the data are read.</param>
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
    // A profile's cost grows with the number of parameters. With more than a few, only the weakest get one by default.
    private const int FewParameters = 8;
    private const int Weakest = 3;

    // Quartiles need four points.
    private const int LeastPointsPerBin = 4;

    /// <summary>The moment that the user wants drawn against each parameter, by their names.</summary>
    private Dictionary<string, string> GivenPairs { get; init; } = [];

    public static IdentifySettings Read(SettingsBlock block)
    {
        var box = block.Block("box");
        var pairs = block.Block("pairs");
        var scanPoints = block.Integer("scanPoints", 256, min: 0, max: 1 << 20);
        var scanBins = block.Integer("scanBins", 8, min: 2, max: 100);
        var fillsBinsEvenly = BitOperations.IsPow2(scanPoints) && scanPoints >= LeastPointsPerBin * scanBins;
        if (scanPoints > 0 && !fillsBinsEvenly)
        {
            throw block.Error(
                "scanPoints",
                $"is {scanPoints}, but must be a power of two with at least four points for each of {scanBins} bins, "
                    + "such as 1024, or 0 for no scan."
            );
        }

        var profilePoints = block.Integer("profilePoints", 3, min: 0, max: 1000);
        var profileWidth = block.Number("profileWidth", 3, NumberRange.Between(0.1, 1000));
        var profile = block.Texts("profile");
        return new IdentifySettings(block, profilePoints, profileWidth, profile, scanPoints, scanBins, box.Ranges())
        {
            GivenPairs = pairs.Keys().ToDictionary(name => name, name => pairs.Text(name)),
        };
    }

    /// <summary>The moment to draw against each parameter: the user's, or else the model's if it was matched.</summary>
    public Dictionary<string, string> Pairs(FittedProblem fit, IReadOnlyDictionary<string, string> usual)
    {
        var moments = fit.Problem.MomentNames;
        var block = Block.Block("pairs");
        var pairs = usual.Where(pair => moments.Contains(pair.Value)).ToDictionary();
        foreach (var (name, moment) in GivenPairs)
        {
            if (FreePlace(fit, name) is null)
            {
                throw block.Error(name, NotFree(fit));
            }

            if (!moments.Contains(moment))
            {
                throw block.Error(name, $"is not a moment. Choose among {string.Join("; ", moments)}.");
            }

            pairs[name] = moment;
        }

        return pairs;
    }

    /// <summary>The places of the parameters to profile. One that is fixed or on a bound has no profile.</summary>
    public int[] Profiled(FittedProblem fit, Conditioning conditioning)
    {
        List<int> named = [];
        foreach (var name in Profile)
        {
            var place = FreePlace(fit, name) ?? throw Block.Error("profile", $"names \"{name}\", which {NotFree(fit)}");
            named.Add(place);
        }

        if (ProfilePoints == 0)
        {
            return [];
        }

        var interior = fit.Interior;
        if (named.Count > 0)
        {
            return [.. interior.Intersect(named)];
        }

        if (interior.Length <= FewParameters)
        {
            return interior;
        }

        var candidates = interior.Zip(conditioning.Parameters, (place, strength) => (Place: place, strength.Weakness));
        var weakest = candidates.OrderByDescending(candidate => candidate.Weakness).Take(Weakest);
        return [.. weakest.Select(candidate => candidate.Place).Order()];
    }

    /// <summary>The scan's range for every parameter that is not fixed.</summary>
    public (int Place, double Lower, double Upper)[] ScanBox(FittedProblem fit)
    {
        CheckBox(fit);
        List<(int Place, double Lower, double Upper)> sides = [];
        foreach (var place in new SearchSpace(fit.Problem.Parameters).Free)
        {
            if (!Box.TryGetValue(fit.Estimates[place].Name, out var range))
            {
                range = GlobalScan.DefaultRange(fit, place);
            }

            sides.Add((place, range.Lower, range.Upper));
        }

        return [.. sides];
    }

    /// <summary>The named parameter's place; null if there is none, or if it is fixed.</summary>
    private static int? FreePlace(FittedProblem fit, string name)
    {
        var place = fit.Estimates.ToList().FindIndex(parameter => parameter.Name == name && !parameter.IsFixed);
        return place >= 0 ? place : null;
    }

    private static string NotFree(FittedProblem fit)
    {
        var free = fit.Estimates.Where(parameter => !parameter.IsFixed).Select(parameter => parameter.Name);
        return $"is not a free parameter. Choose among {string.Join(", ", free)}.";
    }

    private void CheckBox(FittedProblem fit)
    {
        var block = Block.Block("box");
        foreach (var (name, range) in Box)
        {
            var place = FreePlace(fit, name) ?? throw block.Error(name, NotFree(fit));
            var parameter = fit.Problem.Parameters[place];
            var floor = parameter.InLogs ? Math.Max(parameter.Lower, 0) : parameter.Lower;
            if (range.Lower < floor || range.Upper > parameter.Upper)
            {
                throw block.Error(
                    name,
                    Invariant($"goes outside the parameter's bounds, {floor} to {parameter.Upper}. Narrow it.")
                );
            }
        }
    }
}
