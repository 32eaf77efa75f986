using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;
using static Counteroffer.Model.Numerics.LaneRows;
using Lanes = Counteroffer.Model.Numerics.NativeLanes;

namespace Counteroffer.Model.Perishable;

/// <summary>
/// The pricing games of a batch of states at one instant, solved side by side. Under nested logit demand a seller adds
/// one markup to all its own scarcity effects, so there is one unknown for each seller. An instance holds its workings,
/// and serves one thread.
/// </summary>
/// <remarks>A step is measured in logit units: the change in markup times α/(1 − σ).</remarks>
internal sealed class StageGames(
    Season season,
    int[] sellerOf,
    int sellers,
    double tolerance = DynamicSolver.DefaultTolerance
)
{
    // A game that is still moving by then counts as having no equilibrium near.
    private const int MaxIterations = 300;

    // A game's reach is the longest step that it may take. The reach grows while steps keep their direction, and
    // shrinks when they turn back, which ends Newton's cycles.
    private const double FirstReach = 1;
    private const double ReachGrowth = 1.4;
    private const double ReachShrinkage = 0.5;

    // Newton's error after a step this small is about its square, which is a tenth of the tolerance.
    private readonly double settledStep = Math.Sqrt(tolerance / 10);

    // 1 − σ.
    private readonly double spread = 1 - season.Nesting;
    private readonly int goods = sellerOf.Length;
    private readonly LaneRows jacobian = new(sellers * sellers);
    private readonly LaneRows steps = new(sellers);
    private readonly LaneRows work = new(Enum.GetValues<Work>().Length);

    private enum Work
    {
        GainWeight,
        Gain,
        Determinant,
        LargestStep,
        PreviousStep,
        Reach,
        PartTaken,
        Failed,
    }

    public int Sellers => sellers;

    /// <summary>By good: the seller who sets its price.</summary>
    public IReadOnlyList<int> SellerOf => sellerOf;

    /// <summary>What is on sale, and the prices and demand that a search ends at.</summary>
    public StageMarkets Markets { get; } = new(season, sellerOf, sellers);

    /// <summary>By seller and then good: what the seller loses when it is sold, and 0 where it is sold out.</summary>
    public LaneRows Scarcity { get; } = new(sellers * sellerOf.Length);

    /// <summary>By seller. They are where a search starts, and where it ends.</summary>
    public LaneRows Markups { get; } = new(sellers);

    /// <summary>Sets prices, shares and surplus from the markups as they are.</summary>
    public void Post(double alpha)
    {
        Markets.Evaluate(alpha, Scarcity, Markups);
        steps.Clear();
        Markets.Complete(alpha, steps);
    }

    /// <summary>
    /// Moves the markups to an equilibrium by Newton's method. Until every game has settled, it repeats these steps:
    /// <list type="number">
    /// <item>Find demand at the current markups.</item>
    /// <item>Linearise the sellers' first-order conditions, and solve them for a step.</item>
    /// <item>Take as much of the step as the game's reach allows.</item>
    /// </list>
    /// </summary>
    /// <returns>The first game that <see cref="HasFailed"/>, or −1.</returns>
    public int Solve(double alpha)
    {
        Row(Work.Reach).Fill(FirstReach);
        Row(Work.PreviousStep).Clear();
        var isMoving = true;
        for (var iteration = 0; isMoving && iteration < MaxIterations; iteration++)
        {
            Markets.Evaluate(alpha, Scarcity, Markups);
            Linearise(alpha);
            LaneSystems.Solve(jacobian, steps, sellers, Row(Work.Determinant));
            FindLargestSteps();
            isMoving = JudgeSteps(alpha);
            TakeSteps();
        }

        Markets.Complete(alpha, steps);
        return work.Numbers((int)Work.Failed).IndexOf(1);
    }

    /// <summary>
    /// Whether the last search found no equilibrium near, or one whose Jacobian has changed sign, as past a fold.
    /// </summary>
    public bool HasFailed(int game) => work.Numbers((int)Work.Failed)[game] != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Abs(Lanes x) => Lanes.Max(x, 0 - x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> Row(Work row) => work[(int)row];

    // docs/perishable-goods.md (4): seller f's condition is markup = (1 − σ)/α + weight × gain, where the gain is B,
    // what it gets from the average sale, and the weight is σ + (1 − σ) × inside. The steps receive the gaps in these
    // conditions, which are the right sides of Newton's equations.
    private void Linearise(double alpha)
    {
        var weight = Row(Work.GainWeight);
        var gain = Row(Work.Gain);
        var inside = Markets.Inside;
        Lanes leastMarkup = spread / alpha;
        for (var v = 0; v < Vectors; v++)
        {
            weight[v] = season.Nesting + (spread * inside[v]);
        }

        jacobian.Clear();
        for (var f = 0; f < sellers; f++)
        {
            SumGains(f);
            TurnGainsIntoSlopes(f, alpha);
            var markup = Markups[f];
            var step = steps[f];
            for (var v = 0; v < Vectors; v++)
            {
                step[v] = leastMarkup + (weight[v] * gain[v]) - markup[v];
            }
        }
    }

    // Seller f gains its markup from its own sale, and loses its scarcity effect from a rival's. The part of its gain
    // that comes from each seller's goods is left in its row of the Jacobian.
    private void SumGains(int f)
    {
        var gain = Row(Work.Gain);
        gain.Clear();
        for (var j = 0; j < goods; j++)
        {
            var isOwn = sellerOf[j] == f;
            var gainFromSeller = jacobian[(f * sellers) + sellerOf[j]];
            var share = Markets.Shares[j];
            var stake = isOwn ? Markups[f] : Scarcity[(f * goods) + j];
            Lanes sign = isOwn ? 1 : -1;
            for (var v = 0; v < Vectors; v++)
            {
                var term = sign * share[v] * stake[v];
                gainFromSeller[v] += term;
                gain[v] += term;
            }
        }
    }

    // Entry (f, g) becomes the slope of f's markup − weight × gain in g's markup.
    private void TurnGainsIntoSlopes(int f, double alpha)
    {
        var weight = Row(Work.GainWeight);
        var gain = Row(Work.Gain);
        var inside = Markets.Inside;
        Lanes slope = alpha / spread;
        Lanes weightSlope = spread * alpha;
        for (var g = 0; g < sellers; g++)
        {
            var entry = jacobian[(f * sellers) + g];
            var sellerShare = Markets.SellerShares[g];
            Lanes diagonal = f == g ? 1 : 0;
            for (var v = 0; v < Vectors; v++)
            {
                // A higher markup loses g's sales and raises its own stake. It also sends buyers to all goods in
                // proportion, and lowers the inside share and so the weight.
                var pull = weight[v] * slope;
                var byLostSales = pull * entry[v];
                var byOwnStake = diagonal * (1 - (weight[v] * sellerShare[v]));
                var byAllSales = ((weightSlope * inside[v] * (1 - inside[v])) - pull) * sellerShare[v] * gain[v];
                entry[v] = byLostSales + byOwnStake + byAllSales;
            }
        }
    }

    // Each game's largest step over its sellers, with its sign.
    private void FindLargestSteps()
    {
        var largest = Row(Work.LargestStep);
        largest.Clear();
        for (var f = 0; f < sellers; f++)
        {
            var step = steps[f];
            for (var v = 0; v < Vectors; v++)
            {
                largest[v] = Lanes.IfLess(Abs(step[v]), Abs(largest[v]), largest[v], step[v]);
            }
        }
    }

    // Sets each game's reach, the part of its step to take, and whether it fails if it stops here.
    // Returns false once every game has settled.
    private bool JudgeSteps(double alpha)
    {
        var largest = Row(Work.LargestStep);
        var previous = Row(Work.PreviousStep);
        var reach = Row(Work.Reach);
        var partTaken = Row(Work.PartTaken);
        var failed = Row(Work.Failed);
        var determinant = Row(Work.Determinant);
        Lanes slope = alpha / spread;
        Lanes settled = settledStep;
        Lanes unsettled = 0;
        for (var v = 0; v < Vectors; v++)
        {
            // The agreement is positive if the step keeps its direction, negative if it turns back, and 0 at first.
            var agreement = largest[v] * previous[v];
            var grown = ReachGrowth * reach[v];
            var shrunk = ReachShrinkage * Lanes.Min(reach[v], slope * Abs(previous[v]));
            var notGrown = Lanes.IfLess(agreement, 0, shrunk, reach[v]);
            reach[v] = Lanes.IfLess(0, agreement, grown, notGrown);
            previous[v] = largest[v];

            var size = slope * Abs(largest[v]);
            partTaken[v] = Lanes.IfLess(Lanes.Max(reach[v], settled), size, reach[v] / size, 1);

            var isPastFold = Lanes.IfLess(0, determinant[v], 0, 1);
            failed[v] = Lanes.IfLess(size, settled, isPastFold, 1);
            unsettled += Lanes.IfLess(size, settled, 0, 1);
        }

        return unsettled.Sum() > 0;
    }

    private void TakeSteps()
    {
        var partTaken = Row(Work.PartTaken);
        for (var f = 0; f < sellers; f++)
        {
            var step = steps[f];
            var markup = Markups[f];
            for (var v = 0; v < Vectors; v++)
            {
                markup[v] += partTaken[v] * step[v];
            }
        }
    }
}
