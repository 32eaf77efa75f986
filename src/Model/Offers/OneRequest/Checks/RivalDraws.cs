using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Checks;

/// <summary>
/// Draws of the offers that one type of firm meets, when its rivals follow their pricing rules. Each draw also picks
/// one rival, who is the one asked if any is. Every array has one number for each draw, lineup after lineup.
/// </summary>
internal sealed class RivalDraws
{
    // Even the rarest lineup gets this many draws.
    private const int LeastDrawsEach = 2;

    private readonly OfferGame game;
    private readonly PoolEquilibrium equilibrium;
    private readonly Lineup[] rivals;
    private readonly DrawPlan plan;
    private double drawnForScore = double.NaN;

    public RivalDraws(
        OfferGame game,
        IReadOnlyList<Lineup> pool,
        PoolEquilibrium equilibrium,
        int type,
        int draws,
        ulong seed
    )
    {
        this.game = game;
        this.equilibrium = equilibrium;
        Lineup[] seen = [.. Lineup.SeenBy(type, pool)];
        plan = new DrawPlan(seen, draws, LeastDrawsEach, seed);
        rivals = [.. seen.Select(lineup => lineup.Without(type))];

        var weights = new List<double>();
        var ownChances = new List<double>();
        foreach (var (index, lineup) in seen.Index())
        {
            var count = plan.CountOf(index);
            weights.AddRange(Enumerable.Repeat(lineup.Share / count, count));
            ownChances.AddRange(Enumerable.Repeat(1.0 / lineup.Size, count));
        }

        Weights = [.. weights];
        OwnChances = [.. ownChances];
        LogPlain = new double[Count];
        LogAsker = new double[Count];
        LogAsked = new double[Count];
        LogAskedCeiling = new double[Count];
        LogBesides = new double[Count];
    }

    public int Count => Weights.Length;

    /// <summary>The probability of each draw.</summary>
    public double[] Weights { get; }

    /// <summary>The chance 1/J that a request goes to the firm itself.</summary>
    public double[] OwnChances { get; }

    /// <summary>ln A, the log appeal of all rivals and the outside option, to a buyer who asks no one.</summary>
    public double[] LogPlain { get; }

    /// <summary>The same to a buyer who asks.</summary>
    public double[] LogAsker { get; }

    /// <summary>The log appeal of the asked rival's initial offer, with its bonus τ.</summary>
    public double[] LogAsked { get; }

    /// <summary>That rival's δ + τ − αc − 1, from which docs/model.md (2) gives its best reply.</summary>
    public double[] LogAskedCeiling { get; }

    /// <summary>The log appeal of the other rivals and the outside option.</summary>
    public double[] LogBesides { get; }

    /// <summary>Draws rivals given the firm's own score. With independent costs the first draws serve all.</summary>
    public void DrawFor(double ownScore)
    {
        var isStale = double.IsNaN(drawnForScore) || (game.CostCorrelation > 0 && ownScore != drawnForScore);
        if (!isStale)
        {
            return;
        }

        drawnForScore = ownScore;
        var firstDraw = 0;
        for (var lineup = 0; lineup < rivals.Length; lineup++)
        {
            Summarise(lineup, DrawOffers(lineup, ownScore), firstDraw);
            firstDraw += plan.CountOf(lineup);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private RivalOffers[] DrawOffers(int lineup, double ownScore)
    {
        var (common, own) = game.ScoreLoadings;
        var normals = plan.Scores;
        var commonStrata = plan.CommonStrata(lineup);
        var types = rivals[lineup].Types;
        var count = plan.CountOf(lineup);
        var scores = new double[count];
        var offers = new RivalOffers[types.Length];
        for (var rival = 0; rival < types.Length; rival++)
        {
            var ownStrata = plan.OwnStrata(lineup, rival);
            for (var draw = 0; draw < count; draw++)
            {
                // Given the firm's score z, the common score is normal with mean √ρ z and variance 1 − ρ.
                var commonScore = (common * ownScore) + (own * normals[commonStrata[draw]]);
                scores[draw] = (common * commonScore) + (own * normals[ownStrata[draw]]);
            }

            offers[rival] = new RivalOffers(game.Firms[types[rival]].Delta, new double[count], new double[count]);
            equilibrium.Rules[types[rival]]!.Offers(scores, offers[rival].Costs, offers[rival].Prices);
        }

        return offers;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Summarise(int lineup, RivalOffers[] offers, int firstDraw)
    {
        // The plan has a dimension for the firm's own cost, which is given. It picks the asked rival instead.
        var picks = plan.OwnStrata(lineup, offers.Length);
        var utilities = new double[offers.Length + 1];
        utilities[^1] = game.OutsideOption ? 0 : double.NegativeInfinity;
        for (var draw = 0; draw < picks.Length; draw++)
        {
            var i = firstDraw + draw;
            SetUtilities(offers, draw, game.Alpha, utilities);
            LogPlain[i] = LogSum.Of(utilities);
            if (game.Shoppers is null)
            {
                LogAsker[i] = LogPlain[i];
            }
            else
            {
                SetUtilities(offers, draw, game.AskerAlpha, utilities);
                LogAsker[i] = LogSum.Of(utilities);
            }

            if (offers.Length == 0)
            {
                LogAsked[i] = double.NegativeInfinity;
                LogAskedCeiling[i] = double.NegativeInfinity;
            }
            else
            {
                var asked = (int)((long)picks[draw] * offers.Length / plan.Draws);
                var markup = offers[asked].Prices[draw] - offers[asked].Costs[draw];
                LogAsked[i] = utilities[asked] + game.AskedFirmBonus;
                LogAskedCeiling[i] = LogAsked[i] + (game.AskerAlpha * markup) - 1;
                utilities[asked] = double.NegativeInfinity;
            }

            LogBesides[i] = LogSum.Of(utilities);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SetUtilities(RivalOffers[] offers, int draw, double alpha, double[] utilities)
    {
        for (var rival = 0; rival < offers.Length; rival++)
        {
            utilities[rival] = offers[rival].Delta - (alpha * offers[rival].Prices[draw]);
        }
    }

    // One rival's cost and price in each of a lineup's draws.
    private readonly record struct RivalOffers(double Delta, double[] Costs, double[] Prices);
}
