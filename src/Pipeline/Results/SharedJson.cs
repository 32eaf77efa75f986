using System.Text.Json.Serialization;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Comparison;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Report;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Results;

/// <summary>What is stored as JSON under every model.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(BootstrapResult))]
[JsonSerializable(typeof(ComparisonFiles.EarlierComparison))]
[JsonSerializable(typeof(ComparisonResult))]
[JsonSerializable(typeof(CounterfactualResult))]
[JsonSerializable(typeof(EstimateResult))]
[JsonSerializable(typeof(IdentifyResult))]
[JsonSerializable(typeof(JobFile))]
[JsonSerializable(typeof(JobFile.Content))]
[JsonSerializable(typeof(Manifest))]
[JsonSerializable(typeof(MonteCarloResult))]
[JsonSerializable(typeof(Replicate))]
[JsonSerializable(typeof(ReportStage.ChartList))]
[JsonSerializable(typeof(SimulationResult))]
internal sealed partial class SharedJson : JsonSerializerContext;
