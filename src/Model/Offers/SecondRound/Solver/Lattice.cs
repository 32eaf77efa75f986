using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>A run of whole numbers.</summary>
internal readonly record struct Window(int First, int Count)
{
    // Ends are rounded outwards to whole vectors. Small changes in the parameters then seldom move them, too.
    private const int Rounding = 8;

    public int End => First + Count;

    /// <summary>
    /// The window around two positions, with <paramref name="margin"/> or more to spare on each side.
    /// </summary>
    public static Window Around(double low, double high, int margin)
    {
        var first = Rounding * (int)Math.Floor((low - margin) / Rounding);
        var end = Rounding * (int)Math.Ceiling((high + margin + 1) / Rounding);
        return new Window(first, end - first);
    }
}

/// <summary>
/// Evenly spaced utilities δ − αp for one kind of buyer. Point i has the utility i × step, where zero is that of the
/// pool's first type at its mean cost. Windows only say which points are needed: widening one changes no result.
/// </summary>
internal sealed class Lattice
{
    // Interpolation and deposits touch this many points beyond a price.
    private const int Margin = 3;

    private readonly double[] positionsAtOrigin;
    private readonly int[] starts;
    private readonly int anchorType;
    private readonly double origin;
    private readonly double pointsPerPrice;

    /// <param name="game">The tastes and costs.</param>
    /// <param name="pool">The types that need points.</param>
    /// <param name="alpha">This kind of buyer's price sensitivity.</param>
    /// <param name="step">The spacing of utilities.</param>
    /// <param name="prices">The range of each type's prices.</param>
    public Lattice(OfferGame game, Pool pool, double alpha, double step, Func<int, (double Low, double High)> prices)
        : this(game, pool.Types[0], alpha, step)
    {
        foreach (var type in pool.Types)
        {
            var (low, high) = prices(type);
            Windows[type] = Window.Around(PositionOf(type, high), PositionOf(type, low), Margin);
            starts[type] = MassCount;
            MassCount += Windows[type].Count;
        }

        var lowest = pool.Types.Min(type => Windows[type].First);
        var highest = Math.Max(pool.Types.Max(type => Windows[type].End), OutsideUtility / step ?? double.MinValue);
        All = Window.Around(lowest + (TasteShocks.Lowest / step), highest + (TasteShocks.Highest / step), margin: 0);
    }

    /// <summary>The same points, for a game that differs by far less than a step.</summary>
    public Lattice(Lattice centre, OfferGame nearby, double alpha)
        : this(nearby, centre.anchorType, alpha, centre.Step)
    {
        Windows = centre.Windows;
        starts = centre.starts;
        MassCount = centre.MassCount;
        All = centre.All;
    }

    private Lattice(OfferGame game, int anchorType, double alpha, double step)
    {
        this.anchorType = anchorType;
        var anchor = game.Firms[anchorType];
        Alpha = alpha;
        Step = step;
        origin = anchor.Cost.Mean;
        pointsPerPrice = alpha / step;
        positionsAtOrigin = [.. game.Firms.Select(firm => (firm.Delta - anchor.Delta) / step)];
        ZeroUtility = anchor.Delta - (alpha * origin);
        OutsideUtility = game.OutsideOption ? -ZeroUtility : null;
        Windows = new Window[game.Firms.Count];
        starts = new int[game.Firms.Count];
    }

    public double Alpha { get; }

    public double Step { get; }

    /// <summary>The utility δ − αp that point zero stands for.</summary>
    public double ZeroUtility { get; }

    /// <summary>On the lattice's scale; null without an outside option.</summary>
    public double? OutsideUtility { get; }

    /// <summary>For each of the game's types, the points that its prices can reach.</summary>
    public Window[] Windows { get; }

    /// <summary>The points that an offer can reach once a taste shock is added.</summary>
    public Window All { get; }

    /// <summary>The length of a vector that holds a probability for each point of each type's window.</summary>
    public int MassCount { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double PositionOf(int type, double price) => positionsAtOrigin[type] - ((price - origin) * pointsPerPrice);

    /// <summary>One type's part of such a vector.</summary>
    public Span<double> MassesOf(int type, Span<double> masses) => masses.Slice(starts[type], Windows[type].Count);

    /// <summary>
    /// Spreads the probability of a price over the four nearest points, by the cubic B-spline.
    /// That keeps its mean, and adds a known variance, which <see cref="TasteShocks"/> takes out again.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Deposit(int type, double price, double probability, Span<double> typeMasses)
    {
        var position = PositionOf(type, price) - Windows[type].First;
        var point = double.ConvertToIntegerNative<int>(position);
        var past = position - point;
        var left = 1 - past;
        var sixth = probability * (1.0 / 6);
        var nearest = typeMasses.Slice(point - 1, 4);
        nearest[0] += sixth * left * left * left;
        nearest[1] += sixth * (4 + (past * past * ((3 * past) - 6)));
        nearest[2] += sixth * (4 + (left * left * ((3 * left) - 6)));
        nearest[3] += sixth * past * past * past;
    }

    /// <summary>
    /// Copies masses from another lattice with the same step, point for point. Ends take what lies beyond.
    /// </summary>
    public void Adopt(Lattice other, Span<double> otherMasses, Span<double> masses)
    {
        for (var type = 0; type < Windows.Length; type++)
        {
            var from = other.MassesOf(type, otherMasses);
            var to = MassesOf(type, masses);
            var shift = other.Windows[type].First - Windows[type].First;
            for (var i = 0; i < from.Length; i++)
            {
                to[Math.Clamp(i + shift, 0, to.Length - 1)] += from[i];
            }
        }
    }
}
