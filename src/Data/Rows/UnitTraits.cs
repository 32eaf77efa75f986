namespace Counteroffer.Data.Rows;

/// <summary>What the data say of whole units, whatever the model. Each array has an entry for each unit.</summary>
/// <param name="Clusters">The number of its cluster; null if units are independent.</param>
internal sealed record UnitTraits(int[]? Clusters)
{
    public static UnitTraits None { get; } = new(Clusters: null);

    public int? ClusterCount => Clusters?.Distinct().Count();

    /// <summary>Those of these units, in this order.</summary>
    public UnitTraits Take(IEnumerable<int> units) =>
        new(Clusters is { } clusters ? [.. units.Select(unit => clusters[unit])] : null);
}
