using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>What the other contract pays in one outcome.</summary>
/// <param name="Margin">The adjustment less the cost change.</param>
internal sealed record OutcomeTerms(
    string Outcome,
    double LikelihoodRatio,
    double CostChange,
    double Margin,
    double Adjustment,
    bool AtBound
);

/// <summary>The fixed-price contract's base price, and the expected transfer under each way of contracting.</summary>
internal sealed record BidTerms(
    int Bids,
    double FixedBasePrice,
    double Transfer,
    double FirstPriceTransfer,
    double FullInformationTransfer
);

/// <summary>What a buyer does at one share of low-cost sellers.</summary>
internal sealed record ShareTerms(
    double LowCostShare,
    double SearchIntensity,
    double SolicitationBenefit,
    double Solicited,
    double Transfer
);

/// <summary>equilibrium.json for procurement. The menu and the search are those at the median share of low-cost sellers.</summary>
/// <param name="Residual">The largest breach of a constraint at any share and number of bids, as a share of the cost gap.</param>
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
    private const int MostBids = 10;
    private const double Tolerance = 1e-8;

    public static ProcurementSolution Of(Purchasing market)
    {
        var (project, share, screening) = (market.Project, market.MedianShare, new Screening(market.Project));
        var (median, bids) = (market.Decide(screening, share), Enumerable.Range(1, MostBids));
        var (menu, auction, informed) = (
            median.Menu,
            screening.For(share, Contracting.FixedPrice),
            screening.For(share, Contracting.FullInformation)
        );
        Purchase[] byShare = [.. Enumerable.Range(1, 99).Select(percent => market.Decide(screening, percent / 100.0))];
        var residual = byShare
            .Append(median)
            .SelectMany(purchase => bids.Select(n => MenuCheck.Violation(purchase.Menu, n)))
            .Aggregate(Math.Max);
        return new ProcurementSolution(
            residual < Tolerance,
            residual,
            menu.OtherBasePrice,
            [
                .. project.Outcomes.Zip(menu.Margins, (outcome, r) =>
                    new OutcomeTerms(
                        outcome.Name,
                        outcome.LikelihoodRatio,
                        outcome.CostChange,
                        r,
                        outcome.CostChange + r,
                        r == project.LowestMargin
                    )
                ),
            ],
            [
                .. bids.Select(n => new BidTerms(
                    n,
                    menu.FixedBasePrice(n),
                    menu.Transfer(n),
                    auction.Transfer(n),
                    informed.Transfer(n)
                )),
            ],
            median.Intensity,
            median.Benefit,
            screening.ShareThreshold < 1 ? screening.ShareThreshold : null,
            double.IsFinite(project.LowestMargin) ? screening.RatioThreshold(share) : null,
            ProcurementScenarios.Values(Awards.Outcomes(market, ProcurementScenarios.FinalPanels)),
            [
                .. byShare.Select(purchase => new ShareTerms(
                    purchase.Menu.Share,
                    purchase.Intensity,
                    purchase.Benefit,
                    purchase.Solicits,
                    purchase.Menu.Transfer(1)
                )),
            ],
            residual < Tolerance
                ? []
                :
                [
                    "The menu breaks a constraint by more than rounding should. Check that \"liquidity\" is per unit of the money that the costs are in.",
                ]
        );
    }

    public IEnumerable<Table> Tables() =>
        [
            new(
                "equilibrium-adjustments.csv",
                "The other contract, at the median share of low-cost sellers",
                ["outcome", "likelihood ratio", "cost change", "margin", "adjustment", "note"],
                Adjustments.Select(row =>
                    new Cell[]
                    {
                        row.Outcome,
                        row.LikelihoodRatio,
                        row.CostChange,
                        row.Margin,
                        row.Adjustment,
                        row.AtBound ? "at bound" : "",
                    }
                )
            ),
            new(
                "equilibrium-pricing.csv",
                "The fixed-price contract's base price, and expected transfers",
                ["bids", "base price", "menu", "first-price auction", "full information"],
                Pricing.Select(row =>
                    new Cell[]
                    {
                        row.Bids,
                        row.FixedBasePrice,
                        row.Transfer,
                        row.FirstPriceTransfer,
                        row.FullInformationTransfer,
                    }
                )
            ),
            new(
                "equilibrium-outcomes.csv",
                "Expected for one contract",
                ["outcome", "value"],
                ProcurementScenarios.Labels.Select(outcome => new Cell[] { outcome.Label, Outcomes[outcome.Key] })
            ),
            new(
                "equilibrium-shares.csv",
                "By share of low-cost sellers",
                ["share", "search intensity", "benefit of soliciting", "share solicited", "transfer with one bid"],
                ByShare.Select(row =>
                    new Cell[]
                    {
                        row.LowCostShare,
                        row.SearchIntensity,
                        row.SolicitationBenefit,
                        row.Solicited,
                        row.Transfer,
                    }
                )
            )
            {
                IsShown = false,
                InReport = ReportPlace.FileOnly,
            },
        ];

    public IEnumerable<string> Summary() =>
        [
            Invariant(
                $"At the median share the other contract's base price is {OtherBasePrice:G7}. A buyer who solicits searches with intensity {SearchIntensity:G7}, which saves {SolicitationBenefit:G7}."
            ),
            ShareThreshold is { } threshold
                ? Invariant($"Low-cost sellers earn no rent where their share is above {threshold:G4}.")
                : "Low-cost sellers earn a rent at every share.",
        ];

    public IEnumerable<Chart> Charts()
    {
        Series ByBids(string name, Func<BidTerms, double> of) =>
            new(name, SeriesKind.Line, [.. Pricing.Select(row => (double)row.Bids)], [.. Pricing.Select(of)]);
        Chart Along(string name, string title, string label, Func<ShareTerms, double> of) =>
            new(
                name,
                title,
                "Share of low-cost sellers",
                label,
                [new Series("", SeriesKind.Line, [.. ByShare.Select(row => row.LowCostShare)], [.. ByShare.Select(of)])]
            );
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
}
