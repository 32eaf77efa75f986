using System.Text.Json.Serialization;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>What this model stores as JSON.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(EconomySolution))]
[JsonSerializable(typeof(FirmFacts))]
internal sealed partial class EconomyJson : JsonSerializerContext;
