using System.Numerics;
using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Estimation.CustomerCapital;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>The <c>estimate</c> block: the unknown parameters, where to look for them, and what to match.</summary>
internal sealed class CalibrationSettings
{
    // A parameter that is searched in logs needs a box that ends above 0. It spans at most this factor.
    private const double WidestLogBox = 1e4;

    private readonly Economy model;
    private readonly ParameterSettings parameters;
    private readonly string[] leftOut;

    // In a segment that has all the amounts for itself, and so its own unit of money: its name.
    private string? separateSegment;

    // Whether another segment's searchCost sets the unit of money, through an amount that the two share.
    private bool borrowsUnit;

    /// <param name="estimate">The block.</param>
    /// <param name="model">The economy of the <c>model</c> block.</param>
    public CalibrationSettings(SettingsBlock estimate, Economy model)
    {
        this.model = model;
        parameters = ParameterSettings.Read(estimate, name => EconomyNumber.ByKey.GetValueOrDefault(name)?.Range);

        SobolPoints = estimate.Integer("sobolPoints", fallback: 1024, min: 8, max: 1 << 22);
        if (!BitOperations.IsPow2(SobolPoints))
        {
            throw estimate.Error("sobolPoints", "must be a power of two, such as 4096.");
        }

        leftOut = estimate.Has("leaveOut") ? estimate.Texts("leaveOut") : [];
        Moments = [.. estimate.Texts("moments").Distinct()];
        if (Moments.Except(FirmMoments.Names).FirstOrDefault() is { } unknown)
        {
            throw estimate.Error(
                "moments",
                $"names {Quoted.Text(unknown)}, which is not a moment. "
                    + $"Choose among {string.Join(", ", FirmMoments.Names)}."
            );
        }
    }

    public int SobolPoints { get; }

    /// <summary>The moments that the block lists, which may be none.</summary>
    public IReadOnlyList<string> Moments { get; }

    /// <summary>The same settings in a segment.</summary>
    /// <param name="isFirst">Whether it is the one whose searchCost is held, if one must be for all.</param>
    public CalibrationSettings In(Subset segment, bool isFirst)
    {
        var settings = (CalibrationSettings)MemberwiseClone();
        var isSeparate = EconomyParameters.InMoney.All(segment.OwnKinds.Contains);
        settings.separateSegment = isSeparate ? segment.Segment : null;
        settings.borrowsUnit = !isSeparate && !isFirst && segment.OwnKinds.Contains("searchCost");
        return settings;
    }

    /// <summary>Whether the average size is among these moments, and no segment may be leaving it out.</summary>
    public bool MatchesSize(IReadOnlyList<string> measured) =>
        measured.Contains(FirmMoments.AverageSize) && !leftOut.Select(MomentChoice.Tidy).Any(MayNameSize);

    /// <summary>Whether c is held because nothing else sets the unit of money. That restricts nothing.</summary>
    public bool HoldsSearchCost(IReadOnlyList<string> matched)
    {
        var matchesAnAmount = matched.Contains(FirmMoments.MeanPrice);
        var fixesAnAmount = parameters.Fixed.Any(IsAnAmountHere);

        // A fixed cost and a demand shock are in the units of v, and so set the unit of money too.
        var hasDemandShock = model.Risk.On == Shocked.Demand && model.Risk.Chain.Count > 1;
        return !matchesAnAmount && !fixesAnAmount && model.FixedCost == 0 && !hasDemandShock && !borrowsUnit;
    }

    /// <summary>The parameters, starting from this economy unless the block says otherwise.</summary>
    public Parameter[] Unknowns(Economy economy, IReadOnlyList<string> matched)
    {
        Parameter Configured(Parameter own)
        {
            var isHeld = own.Name == "searchCost" && HoldsSearchCost(matched);
            return parameters.Apply(own with { IsFixed = isHeld }, own.Start);
        }

        Parameter[] unknowns = [.. EconomyParameters.Of(economy).Select(Configured)];
        parameters.CheckNames(unknowns);
        return unknowns;
    }

    /// <summary>A Monte Carlo study's parameters. They start at their true values unless the user fixes them.</summary>
    public Parameter[] Truth(Economy economy, IReadOnlyList<string> matched)
    {
        // A searchCost that is merely held sets the unit of money, which must be that of the other true values.
        Parameter AtTruth(Parameter configured, Parameter own) =>
            parameters.Fixed.Contains(configured.Name) ? configured : configured with { Start = own.Start };

        return [.. Unknowns(economy, matched).Zip(EconomyParameters.Of(economy), AtTruth)];
    }

    /// <summary>Where the Sobol search looks: within the user's bounds, or else in the usual box.</summary>
    public (double Lower, double Upper)[] Box(IReadOnlyList<Parameter> unknowns)
    {
        var box = EconomyParameters.Box(model);
        foreach (var (k, parameter) in unknowns.Index())
        {
            if (
                parameters.Bounds.ContainsKey(parameter.Name)
                || parameters.Bounds.ContainsKey(Parameter.KindOf(parameter.Name))
            )
            {
                var least = parameter.InLogs ? parameter.Upper / WidestLogBox : 0;
                box[k] = (Math.Max(parameter.Lower, least), parameter.Upper);
            }
        }

        return box;
    }

    // An entry of leaveOut may begin with a segment, as in "segment P: averageSize", and may end in a wildcard.
    private static bool MayNameSize(string entry)
    {
        var moment = entry.Split(": ")[^1];
        return moment is [.. var start, '*']
            ? FirmMoments.AverageSize.StartsWith(start, StringComparison.Ordinal)
                || start.StartsWith("segment", StringComparison.Ordinal)
            : moment == FirmMoments.AverageSize;
    }

    private bool IsAnAmountHere(string name)
    {
        var kind = Parameter.KindOf(name);
        var isHere = separateSegment is null || name == kind || name == $"{kind}[{separateSegment}]";
        return isHere && EconomyParameters.InMoney.Contains(kind);
    }
}
