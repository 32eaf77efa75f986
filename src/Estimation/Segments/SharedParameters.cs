using Counteroffer.Data;

namespace Counteroffer.Estimation.Segments;

/// <summary>The parameters that some units take from a larger or another sample, with its starts and bounds.</summary>
/// <param name="Parent">That sample's parameters; null if the units are studied by themselves.</param>
/// <param name="OwnKinds">The kinds that they do not take from it.</param>
internal sealed record SharedParameters(IReadOnlyList<Parameter>? Parent, IReadOnlySet<string> OwnKinds)
{
    public static SharedParameters None { get; } = new(Parent: null, new HashSet<string>());

    /// <summary>Whether no parameter has to be estimated from these units alone.</summary>
    public bool AreAll => Parent is not null && OwnKinds.Count == 0;

    /// <summary>Whether a parameter, or a kind of them, is shared.</summary>
    public bool Has(string name) => Parent is not null && !OwnKinds.Contains(Parameter.KindOf(name));

    /// <summary>The shared parameter of this name, or null if its kind is not shared.</summary>
    public Parameter? Find(string name)
    {
        if (!Has(name))
        {
            return null;
        }

        return Parent!.FirstOrDefault(parameter => parameter.Name == name)
            ?? throw new InputException($"They need {name}, which the estimate does not have.");
    }
}
