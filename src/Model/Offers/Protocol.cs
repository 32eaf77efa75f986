using Counteroffer.Model.Offers.OneRequest;

namespace Counteroffer.Model.Offers;

/// <summary>How exact a comparison of games must be.</summary>
internal enum Grade
{
    /// <summary>One of many at nearby parameters, of which only the differences are used.</summary>
    Quick,

    /// <summary>Coarser than the final figures, so that its distance from them bounds their error.</summary>
    Check,

    /// <summary>The figures that are reported.</summary>
    Final,
}

/// <summary>What happens after the initial offers, and how the game that follows from it is solved.</summary>
internal abstract class Protocol
{
    public static Protocol Default => OneRequestProtocol.Instance;

    /// <summary>Its name in a pipeline.</summary>
    public abstract string Name { get; }

    /// <summary>The parameters that it has and some other protocol lacks.</summary>
    public abstract IReadOnlyList<string> OwnParameters { get; }

    /// <summary>The highest λ that a search or a default grid may try.</summary>
    public virtual double HighestLambda => 1;

    /// <summary>Why firms have no best price at this λ, and what to do about it; null if they have one.</summary>
    public virtual string? ObjectionTo(double lambda, bool ban) => null;

    /// <summary>Refines the solution until two in a row agree to <paramref name="accuracy"/>, as time allows.</summary>
    public abstract Solution Solve(
        OfferGame game,
        Market market,
        ulong seed,
        double accuracy = Solution.DefaultAccuracy,
        CancellationToken cancellation = default
    );

    /// <summary>A solver for a search among games like <paramref name="typical"/>.</summary>
    /// <param name="draws">How many draws of rivals to use, if it uses any.</param>
    public abstract IOfferSolver Solver(OfferGame typical, Market market, int draws, ulong seed);

    /// <summary>
    /// Makes solvers that share their grids and draws, so that the differences between these games are economics and
    /// not noise. The function takes the market of any of them.
    /// </summary>
    public abstract Func<Market, IOfferSolver> Solvers(
        IReadOnlyList<(OfferGame Game, Market Market)> compared,
        Grade grade,
        ulong seed
    );
}

/// <summary>A protocol for which the source gives an algorithm of its own, slow but independent of ours.</summary>
internal interface IReferenceMethod
{
    /// <summary>
    /// The solution's error is its distance from <paramref name="exact"/>, which is far more accurate.
    /// </summary>
    /// <param name="exact">The same game, solved by the usual method.</param>
    /// <param name="progress">Told the number of each iteration and its distance from the best reply.</param>
    Solution Solve(
        Equilibrium exact,
        ReferenceSettings settings,
        ulong seed,
        Action<int, double> progress,
        CancellationToken cancellation
    );
}
