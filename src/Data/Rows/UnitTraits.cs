namespace Counteroffer.Data.Rows;

/// <summary>What the data say of whole units, whatever the model. Each array has an entry for each unit.</summary>
/// <param name="Clusters">The number of its cluster; null if units are independent.</param>
internal sealed record UnitTraits(int[]? Clusters)
{
    public static UnitTraits None { get; } = new(Clusters: null);

    /// <summary>Its sampling weight, which is positive and on any scale; null if all count alike.</summary>
    public double[]? Weights { get; init; }

    /// <summary>The place of its segment in <see cref="SegmentNames"/>; null without segments.</summary>
    public int[]? Segments { get; init; }

    /// <summary>In natural order. After <see cref="Take"/>, some may have no unit.</summary>
    public IReadOnlyList<string> SegmentNames { get; init; } = [];

    public int? ClusterCount => Clusters?.Distinct().Count();

    public double WeightOf(int unit) => Weights?[unit] ?? 1;

    /// <summary>Those of these units, in this order.</summary>
    public UnitTraits Take(IEnumerable<int> units)
    {
        T[]? Pick<T>(T[]? all) => all is null ? null : [.. units.Select(unit => all[unit])];

        return this with
        {
            Clusters = Pick(Clusters),
            Weights = Pick(Weights),
            Segments = Pick(Segments),
        };
    }
}
