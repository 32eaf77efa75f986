using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.SecondRound.Solver;

namespace Counteroffer.Model.Offers.SecondRound;

/// <summary>Lineups that firms cannot tell apart, and that therefore share one equilibrium.</summary>
internal sealed class Pool
{
    private readonly Dictionary<int, double> offers = [];

    public Pool(IReadOnlyList<Lineup> lineups)
    {
        Lineups = lineups;
        foreach (var lineup in lineups)
        {
            foreach (var type in lineup.Types)
            {
                offers[type] = offers.GetValueOrDefault(type) + lineup.Share;
            }
        }

        Types = [.. offers.Keys.Order()];
        Share = lineups.Sum(lineup => lineup.Share);
        MeanSize = offers.Values.Sum() / Share;
        Products = new ProductTree(lineups, Types);
    }

    public IReadOnlyList<Lineup> Lineups { get; }

    /// <summary>The game's types that are in some lineup, ascending.</summary>
    public int[] Types { get; }

    /// <summary>The share of all buyers who face one of these lineups.</summary>
    public double Share { get; }

    /// <summary>How many firms such a buyer faces, on average.</summary>
    public double MeanSize { get; }

    public ProductTree Products { get; }

    /// <summary>How many offers the type's firms make here, per buyer in the whole market.</summary>
    public double OffersOf(int type) => offers[type];

    /// <summary>Something for each of the pool's types, listed by the game's type. Other places stay empty.</summary>
    public T[] ByType<T>(Func<int, T> valueOf, int threads = 1)
    {
        var values = new T[Types[^1] + 1];
        Workers.For(Types.Length, threads, place => values[Types[place]] = valueOf(Types[place]));

        return values;
    }
}
