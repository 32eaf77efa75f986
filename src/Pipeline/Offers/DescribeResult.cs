using System.Text.Json.Serialization;
using Counteroffer.Data.Offers;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// describe.json for offers. docs/data.md defines the fields. One that the data cannot give is NaN here, and null in
/// the file.
/// </summary>
internal sealed record DescribeResult : IStageResult
{
    public bool Converged => true;

    public required int Buyers { get; init; }

    public required int Firms { get; init; }

    public required int InitialOffers { get; init; }

    public required int SetsOfFirms { get; init; }

    public required int Requests { get; init; }

    public required double RequestRate { get; init; }

    public double MeanImprovement => Improvements.Mean;

    public required double ShareUnimproved { get; init; }

    public required double ImprovementCorrelation { get; init; }

    public required double AskedRank { get; init; }

    public required double AskedRankAtRandom { get; init; }

    public required double ChosenRank { get; init; }

    public required double ShareChoosingBest { get; init; }

    public required double AskedFirmWins { get; init; }

    public required double PurchaseRate { get; init; }

    public required int AcceptedInitialDespiteExternal { get; init; }

    public long ExternalWithoutInitial =>
        Rows.SetAside.GetValueOrDefault(IrregularRowsFile.NameOf(Irregularity.ExternalWithoutInitial));

    public long BlankCommissions =>
        Rows.UsedButIrregular.GetValueOrDefault(IrregularRowsFile.NameOf(Irregularity.BlankCommission));

    public required bool HigherIsBetter { get; init; }

    public required bool InLogs { get; init; }

    public required bool BeforeCommission { get; init; }

    public required double Rounding { get; init; }

    public required Distribution FirmsPerBuyer { get; init; }

    public required Distribution Offers { get; init; }

    public required Distribution WithinBuyerSd { get; init; }

    public required Distribution WithinBuyerRange { get; init; }

    public required Distribution Improvements { get; init; }

    public required IReadOnlyList<FirmFacts> ByFirm { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<OfferSegmentFacts>? BySegment { get; init; }

    /// <summary>Effects on the offer, or its logarithm, and not on the price.</summary>
    public required IReadOnlyList<ControlEffect> Controls { get; init; }

    public required RowAccount Rows { get; init; }

    /// <summary>Null in a result that an earlier release stored.</summary>
    public SelectionFacts? Selection { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    public static DescribeResult Of(OfferReading reading)
    {
        var data = reading.Data;
        var facts = new OfferFacts(data);
        var hasChoices = data.Accepted is not null;

        bool AskedFirmWon(int buyer) => data.Accepted![buyer] == data.Asked[buyer];

        return new DescribeResult
        {
            Buyers = data.Buyers,
            Firms = data.FirmNames.Count,
            InitialOffers = data.Prices.Length,
            SetsOfFirms = facts.SetsOfFirms,
            Requests = facts.Askers.Count(),
            RequestRate = facts.RequestRate(facts.Buyers),
            ShareUnimproved = facts.Whether(facts.Askers, buyer => data.ImprovementOf(buyer) == 0).Mean,
            ImprovementCorrelation = facts.ImprovementCorrelation,
            AskedRank = facts.Over(facts.Askers, facts.AskedRank).Mean,
            AskedRankAtRandom = facts.Over(facts.Askers, buyer => (data.FirmsOf(buyer).Length + 1) / 2.0).Mean,
            ChosenRank = facts.Over(facts.Purchasers, facts.ChosenRank).Mean,
            ShareChoosingBest = facts.Whether(facts.Purchasers, facts.ChoseBest).Mean,
            AskedFirmWins = hasChoices ? facts.Whether(facts.Askers, AskedFirmWon).Mean : double.NaN,
            PurchaseRate = hasChoices ? facts.Whether(facts.Buyers, facts.Purchased).Mean : double.NaN,
            AcceptedInitialDespiteExternal = reading.Rows.AcceptedInitialDespiteExternal,
            HigherIsBetter = data.Scale.HigherIsBetter,
            InLogs = data.Scale.InLogs,
            BeforeCommission = reading.Layout.Columns.CommissionPercent is not null,
            Rounding = reading.Rounding,
            FirmsPerBuyer = Distribution.Of(facts.Over(facts.Buyers, buyer => data.FirmsOf(buyer).Length)),
            Offers = Distribution.Of(facts.Offers),
            WithinBuyerSd = Distribution.Of(facts.WithinBuyerSds(facts.Buyers)),
            WithinBuyerRange = Distribution.Of(facts.WithinBuyerRanges),
            Improvements = Distribution.Of(facts.Over(facts.Askers, data.ImprovementOf)),
            ByFirm = facts.ByFirm(),
            BySegment = facts.BySegment(),
            Controls = [.. reading.Controls.Select(effect => EffectOnOffer(effect, data.Scale))],
            Rows = RowAccount.Of(reading.Rows),
            Selection = SelectionFacts.Of(reading.Selection, data.Traits),
            Warnings = [.. reading.Warnings(IrregularRowsFile.Name)],
        };
    }

    public IEnumerable<Table> Tables() => DescribeTables.Of(this);

    public IEnumerable<string> Summary()
    {
        yield return Invariant($"{Buyers} buyers had {InitialOffers} initial offers from {Firms} firms, ")
            + Invariant($"and {100 * RequestRate:0.0}% had an external offer.");
        if (Requests > 0)
        {
            var moved = HigherIsBetter ? "raised" : "lowered";
            var size = InLogs
                ? Invariant($"{MeanImprovement:G3} in logs (about {100 * MeanImprovement:G2}%)")
                : Invariant($"{MeanImprovement:G3}");
            var commission = BeforeCommission ? ", before commission" : "";
            yield return $"Asking {moved} the firm's offer by {size} on average{commission}.";
        }

        foreach (var sentence in Selection?.Design() ?? [])
        {
            yield return sentence;
        }

        if (Rounding > 0)
        {
            yield return Invariant($"Offers are taken as rounded to {Rounding:G6}.");
        }

        var someAreSetAside = Rows.SetAside.Keys.Any(reason =>
            reason is not (RowAccount.ByWhere or RowAccount.ForBlanks)
        );
        if (Rows.UsedButIrregular.Count > 0 || someAreSetAside)
        {
            yield return $"{IrregularRowsFile.Name} lists the irregular rows by line.";
        }
    }

    // The reader gives effects on the price, which is minus the offer where higher offers are better.
    private static ControlEffect EffectOnOffer(ControlEffect onPrice, PriceScale scale) =>
        scale.HigherIsBetter ? onPrice with { Coefficient = -onPrice.Coefficient } : onPrice;
}
