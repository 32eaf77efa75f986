using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using System.Text.Unicode;
using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Moments;

namespace Counteroffer.Pipeline.Results;

/// <summary>
/// How results are spelt in JSON. The code for each type is generated in the build, as a native tool needs. That code
/// ignores the default of an init-only property, so a stored type's property that has a default needs a setter.
/// </summary>
internal static class ResultJson
{
    public static JsonSerializerOptions Options { get; } =
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
            WriteIndented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),

            // A stored result that lacks a field must fail to load, not load with a zero.
            RespectRequiredConstructorParameters = true,
            RespectNullableAnnotations = true,
            Converters =
            {
                new FiniteOrNull(),
                new JsonStringEnumConverter<Weighting>(JsonNamingPolicy.KebabCaseLower),
                new JsonStringEnumConverter<ProfileEndKind>(JsonNamingPolicy.KebabCaseLower),
            },
            TypeInfoResolver = JsonTypeInfoResolver.Combine([SharedJson.Default, .. Studies.StoredTypes]),
        };

    public static JsonSerializerOptions OneLine { get; } = new(Options) { WriteIndented = false };

    public static JsonTypeInfo<T> Of<T>() => (JsonTypeInfo<T>)Options.GetTypeInfo(typeof(T));

    public static JsonTypeInfo<T> OneLineOf<T>() => (JsonTypeInfo<T>)OneLine.GetTypeInfo(typeof(T));

    public static JsonNode? NodeOf<T>(T value) => JsonSerializer.SerializeToNode(value, Of<T>());

    /// <summary>The object in a stored file, or null if the file holds another kind of value.</summary>
    /// <exception cref="JsonException">The file is not valid JSON, or repeats a key.</exception>
    public static JsonObject? ReadObject(string path)
    {
        var strict = new JsonDocumentOptions { AllowDuplicateProperties = false };
        return JsonNode.Parse(File.ReadAllText(path), documentOptions: strict) as JsonObject;
    }

    /// <summary>The version of a stored file's format, or null if it gives none.</summary>
    public static int? VersionOf(JsonObject? json) =>
        json?["version"] is JsonValue field && field.TryGetValue(out int version) ? version : null;

    /// <summary>JSON has no NaN or infinity: both are written as null, which reads back as NaN.</summary>
    private sealed class FiniteOrNull : JsonConverter<double>
    {
        public override bool HandleNull => true;

        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Null ? double.NaN : reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
