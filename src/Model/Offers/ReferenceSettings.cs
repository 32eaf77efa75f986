namespace Counteroffer.Model.Offers;

/// <summary>The settings of the source's algorithm.</summary>
/// <param name="Nodes">Costs on the grid.</param>
/// <param name="Draws">Monte Carlo draws of rivals at each node.</param>
/// <param name="Damping">The share of the way to the best reply that one iteration goes.</param>
/// <param name="Tolerance">For the weighted L1 distance from the best reply, in units of 1/α.</param>
/// <param name="Isotonic">Whether prices are forced to rise with cost after each iteration.</param>
internal sealed record ReferenceSettings(
    int Nodes = 50,
    int Draws = 1000,
    double Damping = 0.5,
    double Tolerance = 1e-5,
    bool Isotonic = false,
    int MaxIterations = 300
);
