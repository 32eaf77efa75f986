using Counteroffer.Data.Rows;
using Counteroffer.Data.Wild;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>A file's offers, with the account of how its rows became them.</summary>
/// <param name="Rounding">The step to which the recorded offers are rounded; 0 for none.</param>
internal sealed record OfferReading(
    OfferData Data,
    OfferLayout Layout,
    RowLedger Rows,
    double Rounding,
    IReadOnlyList<ControlEffect> Controls
)
{
    // Where refusals go unrecorded, rounding and worse offers still leave a few requests without an improvement.
    private const double FewRefusals = 0.02;

    // A firm that is asked at random wins far less often than this, unless buyers favour it for being asked.
    private const double NearlyAlways = 0.9;

    // Among fewer requests, nearly all might be taken by chance.
    private const int FewestRequestsToJudge = 20;

    // In percent. If every commission is below this, the column is likely to hold fractions: 0.02 for 2%.
    private const double ImplausiblySmallCommission = 0.1;

    // Other rounds and other external offers are the ordinary work of the rules, and get no warning.
    private static readonly (Irregularity Reason, bool SetAside, string Text)[] Faults =
    [
        (Irregularity.Duplicate, true, "Rows set aside because they repeat another"),
        (
            Irregularity.ConflictingDuplicate,
            true,
            "Rows set aside because the firm has a different row with an initial offer to the same buyer"
        ),
        (
            Irregularity.ExternalWithoutInitial,
            true,
            "External offers set aside because their firm made no initial offer"
        ),
        (Irregularity.MissingOffer, true, "Rows set aside because they hold no offer"),
        (Irregularity.OfferNotPositive, true, "Rows set aside because an offer of zero or less has no logarithm"),
        (
            Irregularity.AcceptedOfferUnusable,
            true,
            "Rows set aside because the firm that their buyer chose has no usable initial offer"
        ),
        (
            Irregularity.OtherExternalOffer,
            false,
            "External offers ignored because their buyer has another that he accepted or that is at least as good"
        ),
        (
            Irregularity.WorseExternalOffer,
            false,
            "External offers worse than the initial one, counted as requests that brought nothing"
        ),
        (Irregularity.BlankCommission, false, "Blank commissions, taken as 0"),
        (Irregularity.ExternalNotTaken, true, "External offers set aside because their buyer did not take them"),
        (Irregularity.ExternalNotTaken, false, "External offers ignored because their buyer did not take them"),
    ];

    /// <summary>In percent.</summary>
    public double LargestCommission { get; init; }

    public WildValues Wild { get; init; } = WildValues.None;

    public RowSelection Selection { get; init; } = RowSelection.None;

    /// <summary>A warning if the layout does not allow for buyers' sizes; else null.</summary>
    public string? SizeAdvice { get; init; }

    /// <summary>How many buyers have an external offer.</summary>
    public int Requests => Data.Asked.Length - Data.Asked.AsSpan().Count(OfferData.None);

    /// <summary>Whether so few requests brought nothing that refusals seem to leave no record.</summary>
    public bool LacksRefusals => Refusals < FewRefusals * Requests;

    /// <summary>How many buyers took the external offer that is recorded for them.</summary>
    public int RequestsTaken => Data.Accepted is null ? 0 : CountBuyers(Data.TookExternal);

    /// <summary>Whether external offers are nearly always the ones taken, as if the others left no record.</summary>
    public bool SeemsTakenOnly => Requests >= FewestRequestsToJudge && RequestsTaken >= NearlyAlways * Requests;

    private int Refusals => Requests - CountBuyers(buyer => Data.ImprovementOf(buyer) > 0);

    /// <summary>What must be known before a number from these data is used.</summary>
    /// <param name="list">The name of the file that lists the irregular rows.</param>
    public IEnumerable<string> Warnings(string list)
    {
        string?[] others =
        [
            SizeAdvice,
            CommissionWarning(),
            RefusalsWarning(),
            RemovedChoicesWarning(),
            DroppedControlsWarning(),
        ];
        return [.. Selection.Warnings(), .. Wild.Warnings(), .. IrregularRowWarnings(list), .. others.OfType<string>()];
    }

    private int CountBuyers(Func<int, bool> condition) => Enumerable.Range(0, Data.Buyers).Count(condition);

    private IEnumerable<string> IrregularRowWarnings(string list)
    {
        foreach (var (reason, setAside, text) in Faults)
        {
            var (rows, firstLine) = Rows.Tally(reason, setAside);
            if (rows == 0)
            {
                continue;
            }

            var warning = Invariant($"{text}: {rows}, first on line {firstLine} (see {list}).");
            if (reason == Irregularity.ConflictingDuplicate)
            {
                warning += " If they are other rounds or products, name a \"round\" column or add \"where\".";
            }

            yield return warning;
        }
    }

    private string? CommissionWarning()
    {
        var looksLikeFraction = LargestCommission is > 0 and < ImplausiblySmallCommission;
        if (!looksLikeFraction)
        {
            return null;
        }

        return Invariant($"The largest commission is {LargestCommission:G2}, which is read as a percentage. ")
            + "If the column holds fractions, as a spreadsheet's percent cells do, multiply it by 100.";
    }

    private string? RefusalsWarning()
    {
        if (Layout.Recorded is not null || !LacksRefusals)
        {
            return null;
        }

        var howMany = Refusals == 0 ? "None" : Invariant($"Only {Refusals}");
        return Invariant($"{howMany} of the {Requests} recorded requests ended without an improvement. ")
            + "If refused requests leave no record, set \"recorded\": \"improved-only\" under \"data\", "
            + "or the estimates will be biased. If all are recorded, set it to \"all-requests\".";
    }

    private string? RemovedChoicesWarning()
    {
        if (Rows.AcceptedRemovedByWhere == 0 || Data.Accepted is null)
        {
            return null;
        }

        var withoutChoice = Data.Accepted.Count(choice => choice == OfferData.None);
        if (withoutChoice == 0)
        {
            return null;
        }

        return "Buyers with no accepted offer count as having bought nothing "
            + Invariant($"({withoutChoice} of {Data.Buyers}), ")
            + Invariant($"but \"where\" removed accepted offers ({Rows.AcceptedRemovedByWhere}). ")
            + "Some of these buyers may have bought a product that it excludes.";
    }

    private string? DroppedControlsWarning()
    {
        var dropped = Controls.Where(control => double.IsNaN(control.Coefficient)).ToArray();
        if (dropped.Length == 0)
        {
            return null;
        }

        var names = string.Join(", ", dropped.Select(control => Quoted.Text(control.Name)));
        return "Controls left out because they are constant, "
            + $"or follow from the other controls and the buyer's firms: {names}.";
    }
}
