namespace Counteroffer.Model.Numerics;

/// <summary>
/// The uses of a run's seed, for <see cref="SeededRandom.Derive"/>. Each has its own number, so that no two share their
/// draws. Stored results depend on these numbers: add to them, but change none.
/// </summary>
internal static class Streams
{
    /// <summary>The rivals against which a search solves the offer game.</summary>
    public const int Solver = 1;

    /// <summary>The simulated buyers behind the offer game's moments.</summary>
    public const int ModelMoments = 2;

    /// <summary>Synthetic data.</summary>
    public const int Simulation = 3;

    /// <summary>The checks of an equilibrium, on draws that its solver has not seen.</summary>
    public const int Certificate = 4;

    /// <summary>What a registry does to synthetic offers.</summary>
    public const int Recording = 5;

    /// <summary>The model's side of a chart of fit.</summary>
    public const int Charts = 6;

    /// <summary>The model's side of the table of familiar figures.</summary>
    public const int FamiliarFigures = 7;

    /// <summary>The buyers who show the covariance of the offer game's moments.</summary>
    public const int ModelCovariance = 8;

    /// <summary>The offer game's scenarios. Each precision adds its own number to this one.</summary>
    public const int OfferScenarios = 10;

    /// <summary>The products and markets of a synthetic industry with negotiated prices.</summary>
    public const int Industry = 81;

    /// <summary>The further draws that set up that industry.</summary>
    public const int IndustryDraws = 82;

    /// <summary>Scenarios with negotiated prices. Each precision adds its own number to this one.</summary>
    public const int NegotiatedScenarios = 800;

    /// <summary>The distribution of negotiated markups.</summary>
    public const int NegotiatedMarkups = 810;

    /// <summary>The random starts of a search.</summary>
    public const int Starts = -1;

    /// <summary>The fresh simulations that measure simulation error.</summary>
    public const int SimulationError = -2;

    /// <summary>The points at which identification is scanned.</summary>
    public const int Scan = -7;

    /// <summary>Which units are held out of an estimate.</summary>
    public const int HoldOut = -3;

    /// <summary>The simulated samples of segments after the first.</summary>
    public const int Segments = -4;

    /// <summary>The points of a search over a whole box.</summary>
    public const int SobolSearch = -8;
}
