namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>How finely the solver works. Each level halves the spacing of every grid.</summary>
internal sealed record Fineness(int Level)
{
    /// <summary>Enough for markups to about 1e-4.</summary>
    public static Fineness Usual { get; } = new(0);

    /// <summary>The spacing of utilities, and so of prices in units of 1/α. Taste shocks smooth over about 1.</summary>
    public double UtilityStep => 0.4 / Halvings;

    /// <summary>How many equal steps of the normal score, from the lowest cost to the highest, bound a panel.</summary>
    public int ScoreSteps => 20 * Halvings;

    /// <summary>The Gauss points of an integral over cost or news.</summary>
    public int GaussPoints => 12 + (8 * Level);

    /// <summary>
    /// The least that cost rises for each unit of price. A jump becomes a ramp this steep, so that a simulated buyer's
    /// offers move continuously with the parameters.
    /// </summary>
    public double RampSlope => PriceCurve.JumpSlope / (2 * Halvings * Halvings);

    /// <summary>The most utilities in a lattice. Time grows with their square.</summary>
    public int MostPoints => 4096 * Halvings;

    private int Halvings => 1 << Level;

    public Fineness Finer() => new(Level + 1);
}
