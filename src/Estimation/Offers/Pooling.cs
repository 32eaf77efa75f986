using Counteroffer.Data.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>A parameter that is not estimated, and follows a larger firm's instead.</summary>
/// <param name="Name">The name that it would have had.</param>
/// <param name="Types">The types whose parameter it would have been.</param>
/// <param name="Host">The type whose value they take.</param>
/// <param name="Gap">What is added to that value.</param>
internal sealed record PooledParameter(string Name, int[] Types, int Host, double Gap);

/// <summary>Decides what becomes of the parameters of firms that show too little. See docs/moments.md.</summary>
internal sealed class Pooling(OfferSample sample, OfferScales scales, ParameterWishes wishes)
{
    private readonly List<PooledParameter> pooled = [];
    private readonly Dictionary<(string Kind, int Type), PooledParameter> pooledOfType = [];
    private readonly HashSet<string> fixedThoughThin = [];
    private ChoiceLogit? logit;

    public IReadOnlyList<PooledParameter> Pooled => pooled;

    /// <summary>The parameters that would have been pooled, had the user not fixed them.</summary>
    public IReadOnlySet<string> FixedThoughThin => fixedThoughThin;

    /// <summary>The type whose parameter of a kind serves this type: itself, unless it is pooled.</summary>
    public int OwnerOf(string kind, int type) => pooledOfType.GetValueOrDefault((kind, type))?.Host ?? type;

    /// <summary>How far a type's δ lies above its owner's.</summary>
    public double DeltaGapOf(int type) => pooledOfType.GetValueOrDefault(("delta", type))?.Gap ?? 0;

    /// <summary>Pools a parameter if all of its types are too thin for it, and says whether it did.</summary>
    /// <param name="name">The parameter.</param>
    /// <param name="types">The types that share it.</param>
    /// <param name="owners">All types that have a parameter of its kind, from the largest to the smallest.</param>
    public bool TryPool(string name, int[] types, int[] owners)
    {
        var kind = Parameter.KindOf(name);
        int[] measured = [.. owners.Where(type => !sample.Records[type].IsThinIn(kind))];
        if (types.Intersect(measured).Any() || !sample.Specification.Decides(kind))
        {
            return false;
        }

        // The user has said that the firms of a group are alike. Where every firm is thin, the largest must serve.
        var group = sample.KeyOf(Sharing.Group, types[0]);
        var ofSameGroup = measured.Where(type => sample.KeyOf(Sharing.Group, type) == group);
        var host = ofSameGroup.Concat(measured).FirstOrDefault(owners[0]);
        if (types.Contains(host))
        {
            return false;
        }

        if (wishes.IsFixed(name))
        {
            fixedThoughThin.Add(name);
            return false;
        }

        var parameter = new PooledParameter(name, types, host, kind == "delta" ? DeltaGap(types, host) : 0);
        pooled.Add(parameter);
        foreach (var type in types)
        {
            pooledOfType[(kind, type)] = parameter;
        }

        return true;
    }

    // With a large firm's δ, one that never sells would take a large share in the model, and distort all else. The
    // logit's ridge keeps the gap finite, and near zero where there are few offers or no choices. It is the gap that
    // is held, because with an outside option the level of δ moves with α.
    private double DeltaGap(int[] types, int host)
    {
        var seesRequests = sample.Specification.Recorded != RecordedRequests.TakenOnly;
        logit ??= ChoiceLogit.Fit(sample, scales, seesRequests, mostBuyers: int.MaxValue);
        return types.Average(type => logit.Levels[type]) - logit.Levels[host];
    }
}
