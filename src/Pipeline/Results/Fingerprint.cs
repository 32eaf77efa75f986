using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace Counteroffer.Pipeline.Results;

/// <summary>A short stand-in for all that a stage's result depends on.</summary>
internal static class Fingerprint
{
    /// <summary>
    /// Hashes the tool's version with the parts: resolved settings, the data hash, the seed, an earlier stage's
    /// fingerprint. The order of keys counts, since that of a model's terms is the order of its stored parameters.
    /// Resolved settings keep the user's order only in maps whose names the user chooses.
    /// </summary>
    public static string Of(params JsonNode?[] parts)
    {
        // A node can belong to only one parent, so the list holds copies.
        var copies = parts.Select(part => part?.DeepClone());
        var json = new JsonArray([Tool.Version, .. copies]).ToJsonString();
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(json)));
    }
}
