using System.Text.Json.Serialization;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>What this model stores as JSON.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(ContractFacts))]
[JsonSerializable(typeof(ProcurementSolution))]
internal sealed partial class ProcurementJson : JsonSerializerContext;
