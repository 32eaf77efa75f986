using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace Counteroffer.Pipeline.Results;

/// <summary>A short stand-in for all that a stage's result depends on.</summary>
internal static class Fingerprint
{
    /// <summary>
    /// Hashes the tool's version with the parts: resolved settings, the data hash, the seed, an earlier stage's fingerprint.
    /// The order of the parts matters; the order of an object's keys does not.
    /// </summary>
    public static string Of(params JsonNode?[] parts) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Sorted([Tool.Version, .. parts]).ToJsonString())));

    private static JsonArray Sorted(JsonNode?[] items) => new([.. items.Select(SortedCopy)]);

    private static JsonNode? SortedCopy(JsonNode? node) => node switch
    {
        JsonObject block => new JsonObject(block
            .OrderBy(member => member.Key, StringComparer.Ordinal)
            .Select(member => KeyValuePair.Create(member.Key, SortedCopy(member.Value)))),
        JsonArray list => Sorted([.. list]),
        _ => node?.DeepClone(),
    };
}
