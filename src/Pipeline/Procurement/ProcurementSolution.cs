using System.Text.Json.Serialization;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>
/// equilibrium.json for procurement. The menu and the search are those at the median share of low-cost sellers.
/// </summary>
/// <param name="Residual">The largest <see cref="MenuCheck.Violation"/> at any share and number of bids.</param>
/// <param name="ShareThreshold">π̃; null if low-cost sellers always keep a rent.</param>
/// <param name="RatioThreshold">l̃; null without a lower bound.</param>
/// <param name="Outcomes">Expectations over all projects and buyers.</param>
internal sealed record ProcurementSolution(
    bool Converged,
    double Residual,
    double OtherBasePrice,
    IReadOnlyList<OutcomeTerms> Adjustments,
    IReadOnlyList<BidTerms> Pricing,
    double SearchIntensity,
    double SolicitationBenefit,
    double? ShareThreshold,
    double? RatioThreshold,
    IReadOnlyDictionary<string, double> Outcomes,
    IReadOnlyList<ShareTerms> ByShare,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    // Menus are listed and checked for up to this many bids.
    private const int MostBids = 10;

    // A larger breach of a constraint, as a share of the cost gap, is not rounding.
    private const double Tolerance = 1e-8;

    private const string BreachWarning =
        "The menu breaks a constraint by more than rounding should. "
        + "Check that \"liquidity\" is per unit of the money that the costs are in.";

    /// <summary>Whether the cost gap varies with the share, so that the thresholds hold at the median's gap.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool GapVaries { get; init; }

    /// <summary>Whether all but <see cref="Outcomes"/> is for the covariates' reference values.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool HasCovariates { get; init; }

    public static ProcurementSolution Of(Projects projects)
    {
        var market = projects.Reference;
        var screening = new Screening(market.Project);
        var share = market.MedianShare;
        var median = market.Decide(screening, share);
        Purchase[] byShare = [.. Enumerable.Range(1, 99).Select(percent => market.Decide(screening, percent / 100.0))];
        var groups = projects.Groups().All;
        var ofGroups = groups.Select(group =>
            group.Market.Decide(new Screening(group.Market.Project), group.Market.MedianShare)
        );
        var residual = LargestViolation([.. byShare, median, .. ofGroups]);
        var converged = residual < Tolerance;
        var outcomes = PurchasingOutcomes.Of(groups, ProcurementScenarios.FinalPanels);
        return new ProcurementSolution(
            converged,
            residual,
            median.Menu.OtherBasePrice,
            Adjustments: [.. TermsByOutcome(median.Menu)],
            Pricing: [.. TermsByBids(screening, median.Menu)],
            SearchIntensity: median.Intensity,
            SolicitationBenefit: median.Benefit,
            ShareThreshold: screening.ShareThreshold < 1 ? screening.ShareThreshold : null,
            RatioThreshold: double.IsFinite(market.Project.LowestMargin) ? screening.RatioThreshold(share) : null,
            Outcomes: ProcurementScenarios.Values(outcomes),
            ByShare: [.. byShare.Select(TermsOf)],
            Warnings: converged ? [] : [BreachWarning]
        )
        {
            GapVaries = market.Slopes is { CostGap: not 0 },
            HasCovariates = projects.Covariates.Count > 0,
        };
    }

    public IEnumerable<Table> Tables() => [AdjustmentsTable(), PricingTable(), OutcomesTable(), SharesTable()];

    public IEnumerable<string> Summary()
    {
        yield return Invariant($"At the median share the other contract's base price is {OtherBasePrice:G7}. ")
            + Invariant($"A buyer who solicits searches with intensity {SearchIntensity:G7}, ")
            + Invariant($"which saves {SolicitationBenefit:G7}.");

        var sellers = GapVaries ? "With the median share's cost gap, low-cost sellers would" : "Low-cost sellers";
        yield return ShareThreshold is { } threshold
            ? Invariant($"{sellers} earn no rent where their share is above {threshold:G4}.")
            : $"{sellers} earn a rent at every share.";
        if (HasCovariates)
        {
            yield return "The expectations for one contract are over all projects. "
                + "The rest is for a project whose covariates have their reference values.";
        }
    }

    public IEnumerable<Chart> Charts()
    {
        Series ByBids(string name, Func<BidTerms, double> of) =>
            new(name, SeriesKind.Line, [.. Pricing.Select(row => (double)row.Bids)], [.. Pricing.Select(of)]);

        Chart Along(string name, string title, string label, Func<ShareTerms, double> of)
        {
            double[] shares = [.. ByShare.Select(row => row.LowCostShare)];
            var line = new Series("", SeriesKind.Line, shares, [.. ByShare.Select(of)]);
            return new Chart(name, title, "Share of low-cost sellers", label, [line]);
        }

        yield return new Chart(
            "equilibrium-transfers",
            "Expected transfer at the median share",
            "Bids",
            "Transfer",
            [
                ByBids("Optimal menu", row => row.Transfer),
                ByBids("First-price auction", row => row.FirstPriceTransfer),
                ByBids("Full information", row => row.FullInformationTransfer),
            ]
        );
        yield return Along("equilibrium-search", "Search by a buyer who solicits", "Expected further bids", row =>
            row.SearchIntensity
        );
        yield return Along("equilibrium-benefit", "The benefit of soliciting bids", "Saving, after search costs", row =>
            row.SolicitationBenefit
        );
    }

    private static double LargestViolation(Purchase[] purchases)
    {
        var largest = 0.0;
        foreach (var purchase in purchases)
        {
            for (var bids = 1; bids <= MostBids; bids++)
            {
                largest = Math.Max(largest, MenuCheck.Violation(purchase.Menu, bids));
            }
        }

        return largest;
    }

    private static IEnumerable<OutcomeTerms> TermsByOutcome(Menu menu)
    {
        foreach (var (outcome, margin) in menu.Project.Outcomes.Zip(menu.Margins))
        {
            yield return new OutcomeTerms(
                outcome.Name,
                outcome.LikelihoodRatio,
                outcome.CostChange,
                margin,
                Adjustment: outcome.CostChange + margin,
                AtBound: margin == menu.Project.LowestMargin
            );
        }
    }

    private static IEnumerable<BidTerms> TermsByBids(Screening screening, Menu menu)
    {
        var auction = screening.For(menu.Share, Contracting.FixedPrice);
        var informed = screening.For(menu.Share, Contracting.FullInformation);
        for (var bids = 1; bids <= MostBids; bids++)
        {
            yield return new BidTerms(
                bids,
                menu.FixedBasePrice(bids),
                menu.Transfer(bids),
                FirstPriceTransfer: auction.Transfer(bids),
                FullInformationTransfer: informed.Transfer(bids)
            );
        }
    }

    private static ShareTerms TermsOf(Purchase purchase) =>
        new(purchase.Menu.Share, purchase.Intensity, purchase.Benefit, purchase.Solicits, purchase.Menu.Transfer(1));

    private Table AdjustmentsTable()
    {
        static Cell[] Cells(OutcomeTerms row) =>
            [
                row.Outcome,
                row.LikelihoodRatio,
                row.CostChange,
                row.Margin,
                row.Adjustment,
                row.AtBound ? "at bound" : "",
            ];

        return new Table(
            "equilibrium-adjustments.csv",
            "The other contract, at the median share of low-cost sellers",
            ["outcome", "likelihood ratio", "cost change", "margin", "adjustment", "note"],
            Adjustments.Select(Cells)
        );
    }

    private Table PricingTable()
    {
        static Cell[] Cells(BidTerms row) =>
            [row.Bids, row.FixedBasePrice, row.Transfer, row.FirstPriceTransfer, row.FullInformationTransfer];

        return new Table(
            "equilibrium-pricing.csv",
            "The fixed-price contract's base price, and expected transfers",
            ["bids", "base price", "menu", "first-price auction", "full information"],
            Pricing.Select(Cells)
        );
    }

    private Table OutcomesTable() =>
        new(
            "equilibrium-outcomes.csv",
            "Expected for one contract",
            ["outcome", "value"],
            ProcurementScenarios.Labels.Select(outcome => new Cell[] { outcome.Label, Outcomes[outcome.Key] })
        );

    private Table SharesTable()
    {
        static Cell[] Cells(ShareTerms row) =>
            [row.LowCostShare, row.SearchIntensity, row.SolicitationBenefit, row.Solicited, row.Transfer];

        return new Table(
            "equilibrium-shares.csv",
            "By share of low-cost sellers",
            ["share", "search intensity", "benefit of soliciting", "share solicited", "transfer with one bid"],
            ByShare.Select(Cells)
        )
        {
            IsShown = false,
            InReport = ReportPlace.FileOnly,
        };
    }
}
