using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>
/// A batch of simulated buyers who face one lineup, with what each firm would answer if asked. Who is asked and
/// who is chosen are left to be averaged over, which keeps averages smooth. Per-offer spans hold
/// firm after firm: firm j's offer to buyer r is at <c>j × Buyers + r</c>.
/// </summary>
internal sealed class PlayedBlock : IDisposable
{
    /// <summary>Small enough for all spans to stay in the processor's cache.</summary>
    public const int MostBuyers = 128;

    private const int BuyerRows = (int)BuyerRow.Scores + 1;
    private const int OfferRows = (int)OfferRow.LogAppeals + 1;

    private readonly Scratch scratch = new();
    private readonly OneRequestEquilibrium pricing;
    private readonly OfferGame game;
    private readonly DrawPlan plan;

    // One buffer holds the rows with a number for each buyer, and then those with a number for each offer.
    private readonly ArraySegment<double> space;

    // The index of the batch's first buyer among the lineup's draws.
    private int firstDraw;

    /// <param name="pricing">Sets each firm's initial offer from its score.</param>
    /// <param name="game">
    /// The tastes, costs and rules from then on. If it is not the game that was priced, initial offers are held fixed.
    /// </param>
    /// <param name="plan">Draws for the lineups of the priced market.</param>
    public PlayedBlock(OneRequestEquilibrium pricing, OfferGame game, DrawPlan plan)
    {
        this.pricing = pricing;
        this.game = game;
        this.plan = plan;
        var mostFirms = pricing.Market.Lineups.Max(lineup => lineup.Size);
        space = scratch.Take((BuyerRows + (OfferRows * mostFirms)) * MostBuyers);
    }

    private enum BuyerRow
    {
        InclusiveValues,
        AskerShifts,
        AskerOutside,
        PlainOutside,
        Scores,
    }

    private enum OfferRow
    {
        Costs,
        Prices,
        Demand,
        AskerAppeals,
        RivalAppeals,
        AnswerAppeals,
        Improvements,
        Excesses,
        LogAppeals,
    }

    /// <summary>The lineup's index in the market.</summary>
    public int Lineup { get; private set; }

    /// <summary>The type of each firm in the lineup.</summary>
    public int[] Types { get; private set; } = [];

    public int Buyers { get; private set; }

    public Span<double> Costs => Row(OfferRow.Costs);

    public Span<double> Prices => Row(OfferRow.Prices);

    /// <summary>The probability that a buyer who asks no one takes the offer.</summary>
    public Span<double> Demand => Row(OfferRow.Demand);

    /// <summary>The offer's appeal to a buyer who asks another firm, scaled by <see cref="AskerShifts"/>.</summary>
    public Span<double> AskerAppeals => Row(OfferRow.AskerAppeals);

    /// <summary>The logarithms of <see cref="AskerAppeals"/>.</summary>
    public Span<double> LogAppeals => Row(OfferRow.LogAppeals);

    /// <summary>The offer's αm − 1, with the α of a buyer who asks.</summary>
    public Span<double> Excesses => Row(OfferRow.Excesses);

    /// <summary>The appeal of everything else, the outside option included, to a buyer who asks this firm.</summary>
    public Span<double> RivalAppeals => Row(OfferRow.RivalAppeals);

    /// <summary>The appeal of this firm's answer if it is asked.</summary>
    public Span<double> AnswerAppeals => Row(OfferRow.AnswerAppeals);

    /// <summary>How far this firm lowers its price if it is asked.</summary>
    public Span<double> Improvements => Row(OfferRow.Improvements);

    /// <summary>For each buyer who asks no one, ln Σ exp(utility).</summary>
    public Span<double> InclusiveValues => Row(BuyerRow.InclusiveValues);

    /// <summary>For each buyer who asks, the utility whose appeal is 1.</summary>
    public Span<double> AskerShifts => Row(BuyerRow.AskerShifts);

    /// <summary>For each buyer who asks, the outside option's appeal.</summary>
    public Span<double> AskerOutside => Row(BuyerRow.AskerOutside);

    /// <summary>Plays the next batch, lineup after lineup. False when there are no more.</summary>
    public bool Next()
    {
        firstDraw += Buyers;
        if (firstDraw == plan.CountOf(Lineup))
        {
            Lineup++;
            firstDraw = 0;
        }

        if (Lineup == pricing.Market.Lineups.Count)
        {
            return false;
        }

        Types = pricing.Market.Lineups[Lineup].Types;
        Buyers = Math.Min(MostBuyers, plan.CountOf(Lineup) - firstDraw);
        for (var firm = 0; firm < Types.Length; firm++)
        {
            SendOffers(firm);
        }

        ValueOffers();
        BlockAnswers.Fill(this, game);
        return true;
    }

    /// <summary>Multiplies each buyer's prices and improvements by a draw of his scale k. No choice changes.</summary>
    public void ScaleBuyers()
    {
        if (game.BuyerScale == 0)
        {
            return;
        }

        // The scale takes the first dimension of the draws after the common score and the firms' own.
        var strata = plan.Strata(Lineup, Types.Length + 1).Slice(firstDraw, Buyers);
        var scores = plan.Scores;
        var prices = Prices;
        var improvements = Improvements;
        for (var buyer = 0; buyer < Buyers; buyer++)
        {
            var scale = Math.Exp(game.BuyerScale * scores[strata[buyer]]);
            for (var offer = buyer; offer < prices.Length; offer += Buyers)
            {
                prices[offer] *= scale;
                improvements[offer] *= scale;
            }
        }
    }

    public void Dispose() => scratch.Dispose();

    private Span<double> Row(BuyerRow row) => space.AsSpan((int)row * MostBuyers, Buyers);

    private Span<double> Row(OfferRow row) =>
        space.AsSpan((BuyerRows * MostBuyers) + ((int)row * Types.Length * Buyers), Types.Length * Buyers);

    // One firm's cost, price and excess markup for each buyer.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SendOffers(int firm)
    {
        var rule = pricing.Rule(Lineup, Types[firm]);
        var prices = Prices.Slice(firm * Buyers, Buyers);
        var costs = Costs.Slice(firm * Buyers, Buyers);
        var excesses = Excesses.Slice(firm * Buyers, Buyers);
        var scores = DrawScores(firm);

        // Until the last loop, two of the spans hold the costs and the excess markups of the game that was priced.
        var pricedCosts = prices;
        var ruleExcesses = excesses;
        rule.Grid.Locate(scores, pricedCosts, positions: ruleExcesses);
        rule.Excesses(positions: ruleExcesses, ruleExcesses);

        var distribution = game.Firms[Types[firm]].Cost;
        if (ReferenceEquals(distribution, rule.Grid.Distribution))
        {
            pricedCosts.CopyTo(costs);
        }
        else
        {
            distribution.AtScores(scores, costs);
        }

        var pricePerUtility = 1 / rule.Alpha;
        var alpha = game.AskerAlpha;
        var ratio = alpha / rule.Alpha;
        for (var buyer = 0; buyer < prices.Length; buyer++)
        {
            var pricedCost = pricedCosts[buyer];
            var ruleExcess = ruleExcesses[buyer];
            prices[buyer] = pricedCost + ((1 + ruleExcess) * pricePerUtility);

            // This is α(p − c) − 1, written so that a tiny excess keeps its digits when α and c are the rule's own.
            excesses[buyer] = ratio - 1 + (ratio * ruleExcess) + (alpha * (pricedCost - costs[buyer]));
        }
    }

    // One firm's normal score for each buyer. The span is valid until the next call.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<double> DrawScores(int firm)
    {
        var (common, own) = game.ScoreLoadings;
        var normals = plan.Scores;
        var commonStrata = plan.CommonStrata(Lineup).Slice(firstDraw, Buyers);
        var ownStrata = plan.OwnStrata(Lineup, firm).Slice(firstDraw, Buyers);
        var scores = Row(BuyerRow.Scores);
        for (var buyer = 0; buyer < scores.Length; buyer++)
        {
            scores[buyer] = (common * normals[commonStrata[buyer]]) + (own * normals[ownStrata[buyer]]);
        }

        return scores;
    }

    // Buyers who ask come second, so that theirs are the log appeals that remain.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ValueOffers()
    {
        var plain = new BlockLogit(this, game, game.Alpha)
        {
            Appeals = Demand,
            InclusiveValues = InclusiveValues,
            Outside = Row(BuyerRow.PlainOutside),
        };
        Kernels.Run(ref plain, Buyers);
        if (game.Shoppers is null)
        {
            plain.Appeals.CopyTo(AskerAppeals);
            plain.InclusiveValues.CopyTo(AskerShifts);
            plain.Outside.CopyTo(AskerOutside);
            return;
        }

        var shoppers = new BlockLogit(this, game, game.AskerAlpha)
        {
            Appeals = AskerAppeals,
            InclusiveValues = AskerShifts,
            Outside = AskerOutside,
        };
        Kernels.Run(ref shoppers, Buyers);
    }
}
