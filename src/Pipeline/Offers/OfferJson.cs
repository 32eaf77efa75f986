using System.Text.Json.Serialization;

namespace Counteroffer.Pipeline.Offers;

/// <summary>What this model stores as JSON.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(DescribeResult))]
[JsonSerializable(typeof(EquilibriumResult))]
internal sealed partial class OfferJson : JsonSerializerContext;
