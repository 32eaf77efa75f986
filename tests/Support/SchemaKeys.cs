using System.Text.Json.Nodes;

namespace Counteroffer.Tests;

/// <summary>The keys that a JSON Schema allows, as "model.firms[].count". Those of a free-form map are "*".</summary>
internal static class SchemaKeys
{
    public static IEnumerable<string> Of(JsonNode schema, string prefix = "")
    {
        List<string> keys = [];
        foreach (var (name, property) in schema["properties"]?.AsObject() ?? [])
        {
            if (property is not null)
            {
                keys.AddRange(KeyAndThoseUnder(prefix + name, property));
            }
        }

        if (schema["additionalProperties"] is JsonObject anyName)
        {
            keys.AddRange(KeyAndThoseUnder(prefix + "*", anyName));
        }

        return keys;
    }

    private static List<string> KeyAndThoseUnder(string key, JsonNode schema)
    {
        List<string> keys = [key, .. Of(schema, $"{key}.")];
        if (schema["items"] is { } items)
        {
            keys.AddRange(Of(items, $"{key}[]."));
        }

        return keys;
    }
}
