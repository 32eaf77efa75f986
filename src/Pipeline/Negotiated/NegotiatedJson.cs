using System.Text.Json.Serialization;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>What this model stores as JSON.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(NegotiatedSolution))]
[JsonSerializable(typeof(PurchaseFacts))]
internal sealed partial class NegotiatedJson : JsonSerializerContext;
