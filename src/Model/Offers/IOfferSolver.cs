namespace Counteroffer.Model.Offers;

/// <summary>
/// Solves games in one market at one accuracy, so that solutions are smooth in the parameters.
/// It keeps no state between calls, and any number of threads may share it.
/// </summary>
internal interface IOfferSolver
{
    /// <param name="game">The game to solve.</param>
    /// <param name="near">An equilibrium of the same market and protocol to start from, at any accuracy.</param>
    /// <param name="persist">Whether to try slow methods, and the other pools, after quick ones fail.</param>
    Equilibrium Solve(OfferGame game, Equilibrium? near = null, bool persist = true);

    /// <summary>
    /// Solves a game so near <paramref name="centre"/>'s that only the difference between the two is wanted, to about
    /// five digits. The result is no start for further solves.
    /// </summary>
    Equilibrium Probe(OfferGame game, Equilibrium centre);

    /// <summary>A solver of the same market on finer grids, and on other draws if it uses any.</summary>
    IOfferSolver Finer(ulong seed);
}
