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
        LargestSize = lineups.Max(lineup => lineup.Size);
    }

    public IReadOnlyList<Lineup> Lineups { get; }

    /// <summary>The game's types that are in some lineup, ascending.</summary>
    public int[] Types { get; }

    /// <summary>The share of all buyers who face one of these lineups.</summary>
    public double Share { get; }

    /// <summary>How many firms such a buyer faces, on average.</summary>
    public double MeanSize { get; }

    public int LargestSize { get; }

    /// <summary>How many offers the type's firms make here, per buyer in the whole market.</summary>
    public double OffersOf(int type) => offers[type];
}
