using System.Text.Json.Nodes;

namespace Counteroffer.Tests;

/// <summary>The keys that a JSON Schema allows, as "model.firms[].count". Those of a free-form map are "*".</summary>
internal static class SchemaKeys
{
    public static IEnumerable<string> Of(JsonNode schema, string prefix = "")
    {
        var children = (schema["properties"]?.AsObject() ?? [])
            .Append(new("*", schema["additionalProperties"] as JsonObject))
            .Where(child => child.Value is not null);
        return children.SelectMany(child =>
            Of(child.Value!, $"{prefix}{child.Key}.")
                .Concat(child.Value!["items"] is { } items ? Of(items, $"{prefix}{child.Key}[].") : [])
                .Prepend(prefix + child.Key)
        );
    }
}
