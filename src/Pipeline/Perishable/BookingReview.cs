using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>What a reader of an estimate of demand should know about it.</summary>
internal sealed class BookingReview(BookingSample sample, BookingLikelihood likelihood, MomentEstimate estimate)
{
    // Standard errors rest on a large-sample approximation, which is poor with fewer markets.
    private const int FewMarkets = 30;

    // Staiger and Stock's (1997) rule of thumb for weak instruments.
    private const double WeakInstruments = 10;

    private readonly DemandShape shape = likelihood.Shape;
    private readonly List<string> notes = [];
    private readonly List<string> warnings = [];
    private readonly List<string> misfits = [];
    private readonly List<FitRow> fit = [];
    private readonly List<TimePath> paths = [];

    /// <param name="season">What would be solved at the estimate.</param>
    /// <param name="markets">The fewest on which any of its parameters rests.</param>
    public EstimateReview Of(Stage stage, Season season, int markets, bool isSegment)
    {
        NoteAssumptions(isSegment);
        WarnOfData(markets);

        // An estimate of demand stands, and gets its report, even where the game cannot be solved.
        var refusal = SeasonLimits.Refusal(season);
        if (refusal is not null)
        {
            warnings.Add($"Demand is estimated, but the equilibrium cannot be solved or drawn. {refusal}");
        }

        if (!estimate.Converged)
        {
            return new EstimateReview(notes, warnings);
        }

        fit.AddRange(BookingFit.Of(likelihood, estimate));
        if (refusal is null)
        {
            CompareSeason(stage, season);
        }

        if (!shape.UsesSearches)
        {
            TestPricing(stage);
        }

        AddElasticities();
        return new EstimateReview(notes, warnings)
        {
            Fit = fit,
            Paths = paths,
            Misfit = misfits.Count == 0 ? null : string.Join(' ', misfits),
        };
    }

    private void NoteAssumptions(bool isSegment)
    {
        var markets = isSegment ? "A segment's" : "All";
        var hasShifters = sample.Table.Extras.Count > 0;
        var demand =
            $"{markets} markets share one demand{(hasShifters ? ", apart from the columns that shift it" : "")}";
        if (shape.UsesSearches)
        {
            NoteSourceOfPrices();
            notes.Add(
                Invariant($"{demand}, and arrivals are {shape.ArrivalsPerSearch} × searches. ")
                    + "That ratio is assumed, not estimated."
            );
        }
        else
        {
            notes.Add(
                $"{(sample.Table.HasSearches ? "The searches are not used" : "The data have no searches")}, so each "
                    + "price is taken to be the equilibrium's at its day and stocks, times a random error. The price "
                    + "sensitivity follows mostly from the level of prices, and so rests on the assumption that firms "
                    + "know demand, have no cost per unit and price for the most revenue."
            );
            notes.Add(
                $"{demand}. Prices and bookings are both fitted, "
                    + "so a solved season near the data is no test of the model."
            );
        }

        var season = sample.Template;
        var stocks = season.Goods.Select(good =>
            $"{good.Name} of {season.Firms[good.Firm]} with {good.Capacity} units"
        );
        notes.Add(
            $"The season that is solved at the estimate has {sample.Table.Days} days "
                + $"and starts from {string.Join(", ", stocks)}."
                + (hasShifters ? " It has the average market's utilities and arrivals." : "")
        );
    }

    private void NoteSourceOfPrices()
    {
        if (likelihood.FirstStageF is not { } strength)
        {
            notes.Add(
                "Prices are taken as exogenous given the day and the stocks. If firms price on demand that the data do "
                    + "not show, such as a busy date, the price sensitivity is biased, usually towards zero."
            );
            return;
        }

        notes.Add(
            Invariant($"Prices may follow hidden demand, and the instruments have a first-stage F of {strength:0.#}. ")
                + "Stocks are valid instruments only if that demand does not last from day to day."
        );
        if (!(strength >= WeakInstruments))
        {
            warnings.Add(
                Invariant(
                    $"The instruments are weak: their first-stage F is {strength:0.#}, and not {WeakInstruments} "
                ) + "or more. The price sensitivity and its standard error are then unreliable."
            );
        }
    }

    private void WarnOfData(int markets)
    {
        warnings.AddRange((sample.Whole ?? sample).Table.Warnings());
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

        if (shape.UsesSearches && sample.Bookings.Rows.DistinctBy(one => one.Row.Searches).Count() == 1)
        {
            warnings.Add(
                "Searches are the same on every day in every market, which no count of buyers is. If they are made up, "
                    + "set \"arrivalsFrom\": \"prices\" under \"estimate\", or remove the column."
            );
        }
    }

    // Outcomes are concave in the stock, so even the true model would miss the data's means from the median stocks
    // alone. It is judged from the markets' own, and the season that counterfactuals start from is set beside that.
    private void CompareSeason(Stage stage, Season season)
    {
        stage.Progress("solving the season at the estimate");
        var openings = SeasonComparison.Openings(likelihood.Data);
        var goods = season.Goods.Select((good, j) => good with { Capacity = openings.Max(one => one.Stocks[j]) });
        var capacities = season.Goods.Select(good => good.Capacity);
        var differ = openings.Any(one => !one.Stocks.SequenceEqual(capacities));
        var fromCapacities = Compare(stage, season, openings: null);
        var fromOwn = differ ? Compare(stage, season with { Goods = [.. goods] }, openings) : null;
        if ((fromOwn ?? fromCapacities) is not { } comparison)
        {
            var reason = SeasonPaths.CanFollow(season)
                ? "the game has no unique equilibrium at the estimate"
                : Invariant($"its {Inventories.Size(season):N0} states are too many to follow");
            warnings.Add($"The solved season is not compared with the data, because {reason}.");
            return;
        }

        fit.AddRange(comparison.Rows());
        paths.AddRange(comparison.Paths());
        if (comparison.Gaps() is { } gaps)
        {
            misfits.Add(gaps);
        }

        if (fromOwn is not null && fromCapacities?.Headline() is var (words, isFar))
        {
            notes.Add("The solved season is compared with the data from each market's own opening stocks.");
            var destination = isFar ? warnings : notes;
            destination.Add($"From the capacities, where counterfactuals start, the season has {words}.");
        }
    }

    /// <summary>Null if the season cannot be followed.</summary>
    private SeasonComparison? Compare(Stage stage, Season season, Opening[]? openings)
    {
        var solved = SeasonPaths.CanFollow(season)
            ? DynamicPath.Of(season, Regime.Competition, stage.Run.Threads, openings, stage.Cancellation)
            : null;
        return solved is null ? null : new SeasonComparison(likelihood.Data, solved);
    }

    private void TestPricing(Stage stage)
    {
        var review = new PricingReview(likelihood, estimate, stage.Run.Threads);
        fit.AddRange(review.Rows());
        notes.AddRange(review.Notes());
        if (review.Rejection() is { } rejection)
        {
            misfits.Add(rejection);
        }

        if (
            estimate
                .Parameters.Take(likelihood.Data.Goods.Count)
                .Any(delta => delta is { AtBound: true, Estimate: < 0 })
        )
        {
            notes.Add(
                "With delta at its floor, demand is about exponential in price. The data then give the rate of "
                    + "bookings at each price, and not the number of buyers, on which no outcome depends."
            );
        }
    }

    private void AddElasticities()
    {
        var rows = Elasticities.Rows(likelihood, estimate);
        fit.AddRange(rows);
        paths.Add(Elasticities.Path(likelihood, estimate.Values));
        var own = rows[0].Model;
        notes.Add(Invariant($"At the observed prices, the mean own-price elasticity is {own:0.00}."));
        if (shape.UsesSearches && own > -1 && misfits.Count > 0)
        {
            misfits.Add("Demand is inelastic at the observed prices, so firms that knew it would charge more.");
        }
    }
}
