using Counteroffer.Model.Perishable;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>What a reader of an estimate of demand should know about it.</summary>
internal static class BookingReview
{
    // Standard errors rest on a large-sample approximation, which is poor with fewer markets.
    private const int FewMarkets = 30;

    public static string[] Notes(BookingSample sample, double arrivalsPerSearch, bool isSegment)
    {
        var markets = isSegment ? "A segment's" : "All";
        var season = sample.Template;
        var stocks = season.Goods.Select(good =>
            $"{good.Name} of {season.Firms[good.Firm]} with {good.Capacity} units"
        );
        return
        [
            "Prices are taken as exogenous given the day and the stocks. If firms price on demand that the data do not "
                + "show, such as a busy date, the price sensitivity is biased, usually towards zero.",
            Invariant($"{markets} markets share one demand, and arrivals are {arrivalsPerSearch} × searches. ")
                + "That ratio is assumed, not estimated.",
            $"The season that is solved at the estimate has {sample.Table.Days} days "
                + $"and starts from {string.Join(", ", stocks)}.",
        ];
    }

    /// <param name="sample">The data.</param>
    /// <param name="season">What would be solved at the estimate.</param>
    /// <param name="markets">The fewest on which any of its parameters rests.</param>
    public static List<string> Warnings(BookingSample sample, Season season, int markets)
    {
        List<string> warnings = [.. (sample.Whole ?? sample).Table.Warnings()];
        foreach (var (j, good) in sample.Template.Goods.Index())
        {
            var fall = sample.Table.OtherFall(j);
            if (good.OutsideRate == 0 && fall > 0)
            {
                warnings.Add(
                    $"The stock of {good.Name} fell by {fall} units more than its bookings. "
                        + "Counterfactuals leave those out unless model.products gives it an \"outsideRate\"."
                );
            }
        }

        if (markets < FewMarkets)
        {
            warnings.Add(
                $"There are only {markets} markets. With fewer than {FewMarkets}, standard errors tend to be too small."
            );
        }

        // An estimate of demand stands, and gets its report, even where the game cannot be solved.
        if (SeasonLimits.Refusal(season) is { } refusal)
        {
            warnings.Add($"Demand is estimated, but the equilibrium cannot be solved or drawn. {refusal}");
        }

        return warnings;
    }
}
