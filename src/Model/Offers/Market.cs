using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers;

/// <summary>The firms that some buyers face.</summary>
/// <param name="Types">Each firm's index in <see cref="OfferGame.Firms"/>, ascending; a type may repeat.</param>
/// <param name="Share">The share of buyers who face them.</param>
internal sealed record Lineup(int[] Types, double Share)
{
    public const int MaxFirms = 100;

    public int Size => Types.Length;

    /// <summary>A lineup that every buyer faces, with this many firms of each type.</summary>
    public static Lineup Of(IEnumerable<int> countByType) =>
        new([.. countByType.SelectMany((count, type) => Enumerable.Repeat(type, count))], 1);

    /// <summary>The lineups that a firm of this type may be in, with its beliefs as their shares.</summary>
    public static IEnumerable<Lineup> SeenBy(int type, IEnumerable<Lineup> lineups)
    {
        // A lineup with two firms of the type is twice as likely to be the one that a given firm finds itself in.
        var seen = new List<Lineup>();
        foreach (var lineup in lineups)
        {
            var firmsOfType = lineup.Types.AsSpan().Count(type);
            if (firmsOfType > 0)
            {
                seen.Add(lineup with { Share = lineup.Share * firmsOfType });
            }
        }

        var total = seen.Sum(lineup => lineup.Share);
        return seen.Select(lineup => lineup with { Share = lineup.Share / total });
    }

    /// <summary>The index of a lineup drawn by its share.</summary>
    public static int Draw(IReadOnlyList<Lineup> lineups, SeededRandom random) =>
        random.NextIndex(lineups, lineup => lineup.Share);

    /// <summary>The rivals of one firm of this type.</summary>
    public Lineup Without(int type)
    {
        var ownPosition = Array.IndexOf(Types, type);
        return this with { Types = [.. Types.Where((_, position) => position != ownPosition)] };
    }
}

/// <summary>Who competes for whom.</summary>
/// <param name="Lineups">The lineups that occur. Their shares add up to one.</param>
/// <param name="RivalsKnown">
/// Whether a firm sees the lineup before it prices, or knows only how often each occurs.
/// </param>
internal sealed record Market(IReadOnlyList<Lineup> Lineups, bool RivalsKnown = true)
{
    public static Market Of(params int[] countByType) => new([Lineup.Of(countByType)]);

    /// <summary>The groups of lineups that firms cannot tell apart. Each group has one equilibrium.</summary>
    public IReadOnlyList<IReadOnlyList<Lineup>> Pools =>
        RivalsKnown ? [.. Lineups.Select(lineup => new[] { lineup })] : [Lineups];

    public int PoolOf(int lineup) => RivalsKnown ? lineup : 0;
}
