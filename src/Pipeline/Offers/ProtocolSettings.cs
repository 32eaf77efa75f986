using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The <c>protocol</c> key, and the keys that only some protocols have.</summary>
internal static class ProtocolSettings
{
    private static IEnumerable<Protocol> All => ProtocolEstimation.All.Select(entry => entry.Protocol);

    public static Protocol Read(SettingsBlock model) =>
        model.Choice("protocol", Protocol.Default.Name, [.. All.Select(protocol => (protocol.Name, protocol))]);

    /// <summary>Whether the protocol has this parameter. If not, a block that gives it is refused.</summary>
    public static bool Allows(Protocol protocol, SettingsBlock block, string key)
    {
        if (protocol.OwnParameters.Contains(key))
        {
            return true;
        }

        if (block.Has(key))
        {
            var owner = All.First(other => other.OwnParameters.Contains(key));
            throw block.Error(
                key,
                $"belongs to the {owner.Name} protocol, and has no meaning under {protocol.Name}. "
                    + $"Remove it, or set \"protocol\": \"{owner.Name}\" under \"model\"."
            );
        }

        return false;
    }

    /// <summary>A number that only some protocols have; null if it is left out.</summary>
    public static double? OptionalNumber(Protocol protocol, SettingsBlock block, string key) =>
        Allows(protocol, block, key) ? block.OptionalNumber(key, SpecificationSettings.RangeOf(key)) : null;
}
