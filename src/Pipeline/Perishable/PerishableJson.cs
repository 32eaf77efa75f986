using System.Text.Json.Serialization;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>What this model stores as JSON.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(BookingFacts))]
[JsonSerializable(typeof(PerishableSolution))]
internal sealed partial class PerishableJson : JsonSerializerContext;
