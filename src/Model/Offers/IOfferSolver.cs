using Counteroffer.Model.Numerics;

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
    /// <param name="threads">The most to use. No result depends on it.</param>
    Equilibrium Solve(OfferGame game, Equilibrium? near = null, bool persist = true, int threads = 1);

    /// <summary>
    /// Solves games so near <paramref name="centre"/>'s that only the differences from it are wanted, to about five
    /// digits. The function gives each one's equilibrium by its index, which is no start for further solves.
    /// </summary>
    Func<int, Equilibrium> Probes(IReadOnlyList<OfferGame> games, Equilibrium centre, ProbeEffort effort);

    /// <summary>A solver of the same market on finer grids, and on other draws if it uses any.</summary>
    IOfferSolver Finer(ulong seed);
}
