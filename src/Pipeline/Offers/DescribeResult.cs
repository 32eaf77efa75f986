using Counteroffer.Data.Offers;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>describe.json for offers. docs/data.md defines the fields; one that the data cannot give is null.</summary>
internal sealed record DescribeResult : IStageResult
{
    public bool Converged => true;

    public required int Buyers { get; init; }

    public required int Firms { get; init; }

    public required int InitialOffers { get; init; }

    public required int SetsOfFirms { get; init; }

    public required int Requests { get; init; }

    public double RequestRate => (double)Requests / Buyers;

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

    /// <summary>Effects on the offer, or its logarithm, and not on the price.</summary>
    public required IReadOnlyList<ControlEffect> Controls { get; init; }

    public required RowAccount Rows { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    public static DescribeResult Of(OfferReading reading)
    {
        var (data, facts) = (reading.Data, new OfferFacts(reading.Data));
        return new DescribeResult
        {
            Buyers = data.Buyers,
            Firms = data.FirmNames.Count,
            InitialOffers = data.Prices.Length,
            SetsOfFirms = facts.SetsOfFirms,
            Requests = facts.Askers.Count(),
            ShareUnimproved = Share(facts.Askers, buyer => data.ImprovementOf(buyer) == 0),
            ImprovementCorrelation = facts.ImprovementCorrelation,
            AskedRank = facts.Askers.Select(buyer => facts.Rank(buyer, data.Asked[buyer])).Mean(),
            AskedRankAtRandom = facts.Askers.Select(buyer => (data.FirmsOf(buyer).Length + 1) / 2.0).Mean(),
            ChosenRank = facts.Purchasers.Select(buyer => facts.Rank(buyer, data.Accepted![buyer])).Mean(),
            ShareChoosingBest = Share(facts.Purchasers, buyer => facts.IsBest(buyer, data.Accepted![buyer])),
            AskedFirmWins = data.Accepted is null
                ? double.NaN
                : Share(facts.Askers, buyer => data.Accepted[buyer] == data.Asked[buyer]),
            PurchaseRate = data.Accepted is null ? double.NaN : (double)facts.Purchasers.Count() / data.Buyers,
            AcceptedInitialDespiteExternal = reading.Rows.AcceptedInitialDespiteExternal,
            HigherIsBetter = data.Scale.HigherIsBetter,
            InLogs = data.Scale.InLogs,
            BeforeCommission = reading.Layout.Columns.CommissionPercent is not null,
            Rounding = reading.Rounding,
            FirmsPerBuyer = Distribution.Of(facts.Buyers.Select(buyer => (double)data.FirmsOf(buyer).Length)),
            Offers = Distribution.Of(facts.Offers),
            WithinBuyerSd = Distribution.Of(facts.WithinBuyerSds),
            WithinBuyerRange = Distribution.Of(facts.WithinBuyerRanges),
            Improvements = Distribution.Of(facts.Askers.Select(data.ImprovementOf)),
            ByFirm = facts.ByFirm(),
            Controls =
            [
                .. reading.Controls.Select(effect =>
                    data.Scale.HigherIsBetter ? effect with { Coefficient = -effect.Coefficient } : effect
                ),
            ],
            Rows = RowAccount.Of(reading.Rows),
            Warnings = [.. reading.Warnings(IrregularRowsFile.Name)],
        };

        static double Share(IEnumerable<int> buyers, Func<int, bool> holds) =>
            buyers.Select(buyer => holds(buyer) ? 1.0 : 0).Mean();
    }

    public IEnumerable<Table> Tables()
    {
        var unit = InLogs ? " (logs)" : "";
        yield return new Table(
            "describe-facts.csv",
            "The market",
            ["fact", "value"],
            [
                ["Buyers", Buyers],
                ["Firms", Firms],
                ["Initial offers", InitialOffers],
                ["Different sets of firms", SetsOfFirms],
                ["Share of buyers with an external offer", Brief(RequestRate)],
                ["Share of these with no improvement", Brief(ShareUnimproved)],
                ["Correlation of improvement and initial advantage", Brief(ImprovementCorrelation)],
                ["Mean rank of the asked firm (1 is best)", Brief(AskedRank)],
                ["The same if firms were asked at random", Brief(AskedRankAtRandom)],
                ["Share of requests where the asked firm wins", Brief(AskedFirmWins)],
                ["Share of buyers who bought", Brief(PurchaseRate)],
                ["Mean rank of the chosen firm", Brief(ChosenRank)],
                ["Share of purchases from the best initial offer's firm", Brief(ShareChoosingBest)],
            ]
        );
        yield return new Table(
            "describe-distributions.csv",
            "Distributions",
            ["quantity", "mean", "sd", "min", "p10", "p25", "median", "p75", "p90", "max"],
            [
                Row("Firms per buyer", FirmsPerBuyer),
                Row("Initial offer", Offers),
                Row($"Sd within buyer{unit}", WithinBuyerSd),
                Row($"Best to worst{unit}", WithinBuyerRange),
                Row($"Improvement{unit}", Improvements),
            ]
        );
        yield return new Table(
            "describe-firms.csv",
            $"Firms: advantage{unit} is over the mean of the same buyer's initial offers",
            ["firm", "offers", "presence", "advantage", "shareAsked", "shareChosen"],
            ByFirm.Select(firm =>
                new Cell[]
                {
                    firm.Firm,
                    firm.Offers,
                    Brief(firm.Presence),
                    Cell.Number(firm.Advantage, WithinBuyerSd.Mean / 10),
                    Brief(firm.ShareAsked),
                    Brief(firm.ShareChosen),
                }
            )
        )
        {
            IsShown = ByFirm.Count <= 40,
        };
        yield return new Table(
            "describe-controls.csv",
            $"Effects of controls on a buyer's mean offer{unit}",
            ["control", "coefficient", "se"],
            Controls.Select(effect =>
                new Cell[] { effect.Name, Cell.Number(effect.Coefficient, effect.Se), Cell.StandardError(effect.Se) }
            )
        )
        {
            IsShown = Controls.Count > 0,
        };
        yield return new Table(
            "describe-rows.csv",
            "Rows",
            ["rows", "reason", "count"],
            [
                .. Rows.TitleAndEmpty > 0
                    ?
                    [
                        ["passed over", "title or empty", Rows.TitleAndEmpty],
                    ]
                    : Array.Empty<Cell[]>(),
                ["read", "", Rows.Read],
                ["used", "", Rows.Used],
                .. Rows.SetAside.Select(count => new Cell[] { "set aside", count.Key, count.Value }),
                .. Rows.UsedButIrregular.Select(count => new Cell[] { "among those used", count.Key, count.Value }),
            ]
        );

        // Shares and ranks are shown to three decimals, and quantities to the third digit of their spread.
        static Cell Brief(double? value) => Cell.Number(value, 0.05);
        static Cell[] Row(string name, Distribution d) =>
            [
                name,
                .. new[] { d.Mean, d.Sd, d.Min, d.P10, d.P25, d.Median, d.P75, d.P90, d.Max }.Select(value =>
                    Cell.Number(value, d.Sd / 10)
                ),
            ];
    }

    public IEnumerable<string> Summary()
    {
        yield return Invariant(
            $"{Buyers} buyers had {InitialOffers} initial offers from {Firms} firms, and {100 * RequestRate:0.0}% had an external offer."
        );
        if (Requests > 0)
        {
            var size = InLogs
                ? Invariant($"{MeanImprovement:G3} in logs (about {100 * MeanImprovement:G2}%)")
                : Invariant($"{MeanImprovement:G3}");
            yield return $"Asking {(HigherIsBetter ? "raised" : "lowered")} the firm's offer by {size} on average{(BeforeCommission ? ", before commission" : "")}.";
        }

        if (Rounding > 0)
        {
            yield return Invariant($"Offers are taken as rounded to {Rounding:G6}.");
        }

        if (Rows.UsedButIrregular.Count > 0 || Rows.SetAside.Keys.Any(reason => reason != "where"))
        {
            yield return $"{IrregularRowsFile.Name} lists the irregular rows by line.";
        }
    }
}
