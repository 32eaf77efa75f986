using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>A way of pricing, and a change in who owns what.</summary>
/// <param name="Restructure">The ownership in an industry; null if it is the actual one.</param>
internal sealed record NegotiatedScenario(string Name, bool IsUniform, Func<Industry, Ownership>? Restructure = null)
{
    public static NegotiatedScenario Read(SettingsBlock block, string name)
    {
        var isUniform = block.Choice("pricing", "negotiated", ("negotiated", false), ("uniform", true));
        var change = new OwnershipChange(block);
        if (change.GivesSize && (change.KeepsOwners || isUniform))
        {
            throw block.Error(
                "size",
                "is the bargaining size of a new seller, but no new seller bargains here. Remove it."
            );
        }

        if (change.KeepsOwners && !isUniform)
        {
            throw block.Error(
                "name",
                "is of a scenario that changes nothing. "
                    + "Add \"merge\", \"demerge\", \"divest\" or \"pricing\": \"uniform\"."
            );
        }

        return new NegotiatedScenario(name, isUniform, change.KeepsOwners ? null : change.ApplyTo);
    }
}
