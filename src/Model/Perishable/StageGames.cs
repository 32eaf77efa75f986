using Counteroffer.Model.Numerics;
using static Counteroffer.Model.Numerics.LaneRows;
using Lanes = Counteroffer.Model.Numerics.NativeLanes;

namespace Counteroffer.Model.Perishable;

/// <summary>
/// The pricing games of a batch of states at one instant, solved side by side. Under nested logit demand a seller adds one markup
/// to all its own scarcity effects, so there is one unknown for each seller. An instance holds its workings, and serves one thread.
/// </summary>
internal sealed class StageGames(Season season, int[] sellerOf, int sellers, double tolerance = 1e-7)
{
    private const int MaxIterations = 300;

    // Nobody buys at a utility below this either way, but the shares of what is bought must not underflow.
    private const double Negligible = -200;

    // Newton's error after a step this small, in logit units, is about its square.
    private readonly double lastStep = Math.Sqrt(tolerance / 10);

    private readonly double spread = 1 - season.Nesting;
    private readonly int goods = sellerOf.Length;
    private readonly LaneRows jacobian = new(sellers * sellers),
        steps = new(sellers),
        held = new(sellers),
        work = new(Enum.GetValues<Work>().Length);

    private enum Work
    {
        First,
        Second,
        Inclusive,
        Inside,
        Determinant,
        Reach,
        LastMove,
        Failed,
        Surplus,
    }

    /// <summary>By good: 1, or 0 where it is sold out.</summary>
    public LaneRows OnSale { get; } = new(sellerOf.Length);

    /// <summary>By seller and then good: what the seller loses when that good is sold, and 0 where it is sold out.</summary>
    public LaneRows Scarcity { get; } = new(sellers * sellerOf.Length);

    /// <summary>By seller. They are where a search starts, and where it ends.</summary>
    public LaneRows Markups { get; } = new(sellers);

    public LaneRows Prices { get; } = new(sellerOf.Length);

    /// <summary>By good: one buyer's chance of buying it.</summary>
    public LaneRows Shares { get; } = new(sellerOf.Length);

    /// <summary>One buyer's expected surplus, in money.</summary>
    public Span<Lanes> Surplus => Row(Work.Surplus);

    /// <summary>Sets prices, shares and surplus from the markups as they are.</summary>
    public void Post(double alpha)
    {
        Choose(alpha);
        steps.Clear();
        Follow(alpha);
    }

    /// <summary>
    /// Moves the markups to an equilibrium. Returns the first game that has none near, or whose Jacobian there has changed sign,
    /// as it does past a fold; or −1.
    /// </summary>
    public int Solve(double alpha)
    {
        Row(Work.Reach).Fill(1);
        Row(Work.LastMove).Clear();
        var isMoving = true;
        for (var iteration = 0; isMoving && iteration < MaxIterations; iteration++)
        {
            Choose(alpha);
            Linearise(alpha);
            LaneSystems.Solve(jacobian, steps, sellers, Row(Work.Determinant));
            isMoving = Move(alpha);
        }

        Follow(alpha);
        return work.Numbers((int)Work.Failed).IndexOf(1);
    }

    /// <summary>
    /// Searches solved games for another equilibrium, from starts at which each seller in turn undercuts the rest.
    /// Returns the first game that has one, or −1. Spoils the markups and prices.
    /// </summary>
    public int FindAnother(double alpha)
    {
        var (known, prices, effects) = (new LaneRows(sellers), new LaneRows(goods), new double[Size]);
        Markups.CopyTo(known);
        Prices.CopyTo(prices);
        foreach (var row in Enumerable.Range(0, sellers * goods).Where(row => sellerOf[row % goods] != row / goods))
        {
            for (var game = 0; game < Size; game++)
            {
                effects[game] = Math.Max(effects[game], Math.Abs(Scarcity.Numbers(row)[game]));
            }
        }

        // Without sizeable competitor effects it is nearly a static logit game, which has one equilibrium.
        int[] doubtful = [.. Enumerable.Range(0, Size).Where(game => effects[game] * alpha > spread)];
        for (var low = 0; low < sellers && doubtful.Length > 0; low++)
        {
            known.CopyTo(Markups);
            for (var f = 0; f < sellers; f++)
            {
                Array.ForEach(doubtful, game =>
                    Markups.Numbers(f)[game] = (spread / alpha) + (f == low ? 0 : effects[game])
                );
            }

            Solve(alpha);
            foreach (var game in doubtful.Where(game => work.Numbers((int)Work.Failed)[game] == 0))
            {
                if (
                    Enumerable
                        .Range(0, goods)
                        .Any(j =>
                            OnSale.Numbers(j)[game]
                                * alpha
                                * Math.Abs(Prices.Numbers(j)[game] - prices.Numbers(j)[game])
                            > 1e-3
                        )
                )
                {
                    return game;
                }
            }
        }

        return -1;
    }

    private static Lanes Abs(Lanes x) => Lanes.Max(x, 0 - x);

    private Span<Lanes> Row(Work row) => work[(int)row];

    // The formulas of NestedDemand. It leaves the shares as parts of the inside share, which Follow completes.
    private void Choose(double alpha)
    {
        Span<Lanes> best = Row(Work.First),
            sum = Row(Work.Second),
            inclusive = Row(Work.Inclusive),
            inside = Row(Work.Inside);
        Lanes sensitivity = alpha,
            sharpness = 1 / spread;
        best.Fill(-1e300);
        sum.Clear();
        for (var j = 0; j < goods; j++)
        {
            Span<Lanes> price = Prices[j],
                share = Shares[j],
                cost = Scarcity[(sellerOf[j] * goods) + j],
                markup = Markups[sellerOf[j]],
                onSale = OnSale[j];
            Lanes utility = season.Goods[j].Utility;
            for (var v = 0; v < Vectors; v++)
            {
                price[v] = cost[v] + markup[v];
                share[v] = Lanes.IfLess(0, onSale[v], utility - (sensitivity * price[v]), -1e300);
                best[v] = Lanes.Max(best[v], share[v]);
            }
        }

        for (var j = 0; j < goods; j++)
        {
            Span<Lanes> share = Shares[j],
                onSale = OnSale[j];
            for (var v = 0; v < Vectors; v++)
            {
                share[v] = onSale[v] * Lanes.Exp(Lanes.Max(Negligible, (share[v] - best[v]) * sharpness));
                sum[v] += share[v];
            }
        }

        for (var v = 0; v < Vectors; v++)
        {
            sum[v] = Lanes.Max(1, sum[v]);
            inclusive[v] = Lanes.Max(Negligible, best[v]) + (spread * Lanes.Log(sum[v]));
        }

        for (var v = 0; v < Vectors; v++)
        {
            inside[v] = 1 / (1 + Lanes.Exp(Lanes.Max(Negligible, 0 - inclusive[v])));
        }

        held.Clear();
        for (var j = 0; j < goods; j++)
        {
            Span<Lanes> share = Shares[j],
                own = held[sellerOf[j]];
            for (var v = 0; v < Vectors; v++)
            {
                share[v] /= sum[v];
                own[v] += share[v];
            }
        }
    }

    // Seller f's condition is markup = (1 − σ)/α + c·B, where B is its gain from the average inside sale and c = σ + (1 − σ)·inside.
    private void Linearise(double alpha)
    {
        Span<Lanes> weight = Row(Work.First),
            gain = Row(Work.Second),
            inside = Row(Work.Inside);
        Lanes slope = alpha / spread,
            drift = spread * alpha,
            plain = spread / alpha;
        for (var v = 0; v < Vectors; v++)
        {
            weight[v] = season.Nesting + (spread * inside[v]);
        }

        jacobian.Clear();
        for (var f = 0; f < sellers; f++)
        {
            Span<Lanes> markup = Markups[f],
                step = steps[f];
            gain.Clear();
            for (var j = 0; j < goods; j++)
            {
                Span<Lanes> part = jacobian[(f * sellers) + sellerOf[j]],
                    share = Shares[j],
                    stake = sellerOf[j] == f ? markup : Scarcity[(f * goods) + j];
                Lanes sign = sellerOf[j] == f ? 1 : -1;
                for (var v = 0; v < Vectors; v++)
                {
                    var term = sign * share[v] * stake[v];
                    part[v] += term;
                    gain[v] += term;
                }
            }

            for (var g = 0; g < sellers; g++)
            {
                Span<Lanes> entry = jacobian[(f * sellers) + g],
                    own = held[g];
                Lanes diagonal = f == g ? 1 : 0;
                for (var v = 0; v < Vectors; v++)
                {
                    var pull = weight[v] * slope;
                    entry[v] =
                        (pull * entry[v])
                        + (diagonal * (1 - (weight[v] * own[v])))
                        + (((drift * inside[v] * (1 - inside[v])) - pull) * own[v] * gain[v]);
                }
            }

            for (var v = 0; v < Vectors; v++)
            {
                step[v] = plain + (weight[v] * gain[v]) - markup[v];
            }
        }
    }

    // Steps may lengthen while they keep their direction, and shorten when they turn back. False once every game has settled.
    private bool Move(double alpha)
    {
        Span<Lanes> largest = Row(Work.First),
            part = Row(Work.Second),
            reach = Row(Work.Reach),
            before = Row(Work.LastMove),
            failed = Row(Work.Failed),
            determinant = Row(Work.Determinant);
        Lanes slope = alpha / spread,
            unsettled = 0,
            settled = lastStep;
        largest.Clear();
        for (var f = 0; f < sellers; f++)
        {
            var step = steps[f];
            for (var v = 0; v < Vectors; v++)
            {
                largest[v] = Lanes.IfLess(Abs(step[v]), Abs(largest[v]), largest[v], step[v]);
            }
        }

        for (var v = 0; v < Vectors; v++)
        {
            var (size, turn) = (slope * Abs(largest[v]), largest[v] * before[v]);
            reach[v] = Lanes.IfLess(
                0,
                turn,
                1.4 * reach[v],
                Lanes.IfLess(turn, 0, 0.5 * Lanes.Min(reach[v], slope * Abs(before[v])), reach[v])
            );
            before[v] = largest[v];
            part[v] = Lanes.IfLess(Lanes.Max(reach[v], settled), size, reach[v] / size, 1);
            failed[v] = Lanes.IfLess(size, settled, Lanes.IfLess(0, determinant[v], 0, 1), 1);
            unsettled += Lanes.IfLess(size, settled, 0, 1);
        }

        for (var f = 0; f < sellers; f++)
        {
            Span<Lanes> step = steps[f],
                markup = Markups[f];
            for (var v = 0; v < Vectors; v++)
            {
                markup[v] += part[v] * step[v];
            }
        }

        return unsettled.Sum() > 0;
    }

    // Takes the last step to first order, which saves its exponentials.
    private void Follow(double alpha)
    {
        Span<Lanes> mean = Row(Work.First),
            inclusive = Row(Work.Inclusive),
            inside = Row(Work.Inside),
            surplus = Surplus;
        Lanes slope = alpha / spread,
            money = 1 / alpha,
            nesting = season.Nesting;
        mean.Clear();
        for (var f = 0; f < sellers; f++)
        {
            Span<Lanes> own = held[f],
                step = steps[f];
            for (var v = 0; v < Vectors; v++)
            {
                mean[v] += own[v] * step[v];
            }
        }

        for (var j = 0; j < goods; j++)
        {
            Span<Lanes> price = Prices[j],
                share = Shares[j],
                step = steps[sellerOf[j]];
            for (var v = 0; v < Vectors; v++)
            {
                price[v] += step[v];
                share[v] *= inside[v] * (1 - (slope * (step[v] - ((nesting + (spread * inside[v])) * mean[v]))));
            }
        }

        // ln(1 + eˣ) = x − ln(inside), and also −ln(1 − inside); each keeps its digits on one side of zero.
        for (var v = 0; v < Vectors; v++)
        {
            var likelier = Lanes.Max(inside[v], 1 - inside[v]);
            surplus[v] = (money * (Lanes.Max(0, inclusive[v]) - Lanes.Log(likelier))) - (inside[v] * mean[v]);
        }
    }
}
