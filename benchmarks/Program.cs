using System.Globalization;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Counteroffer.Benchmarks;
using Counteroffer.Benchmarks.Coverage;
using Counteroffer.Benchmarks.Offers;
using Counteroffer.Model.Tests.Offers;
using Counteroffer.Model.Tests.Offers.SecondRound;
using Perfolizer.Horology;

if (args is ["sweep" or "sweep-second-round", .. var rest])
{
    var markets = rest is [var count] ? int.Parse(count, CultureInfo.InvariantCulture) : 500;
    return Sweep.Run(markets, args[0] == "sweep" ? RandomMarkets.Number : RandomSecondRounds.Number);
}

if (args is ["map", var protocol, .. var options])
{
    var samples = options is [var number, ..] ? int.Parse(number, CultureInfo.InvariantCulture) : 200;
    return CoverageMap.Run(protocol, samples, pattern: options is [_, var cells] ? cells : "");
}

if (args is ["test-sizes", .. var size])
{
    return TestSizes.Run(samples: size is [var many] ? int.Parse(many, CultureInfo.InvariantCulture) : 400);
}

if (args is ["real-studies", var offers, .. var otherTool])
{
    return RealStudies.Run(offers, otherTool.FirstOrDefault());
}

// In process, so that the two sides of every ratio share one run. Work that takes seconds is timed a few times, whole.
var job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance);
var quick = job.WithWarmupCount(3).WithIterationCount(7).WithIterationTime(TimeInterval.FromMilliseconds(150));
var slow = job.WithStrategy(RunStrategy.Monitoring).WithWarmupCount(1).WithIterationCount(3);

List<BenchmarkReport> reports = [];
foreach (var suite in typeof(Ratios).Assembly.GetExportedTypes().Where(IsAskedFor))
{
    var config = ManualConfig
        .CreateEmpty()
        .AddJob(suite.IsDefined(typeof(SlowAttribute), false) ? slow : quick)
        .AddColumnProvider(DefaultColumnProviders.Instance)
        .AddLogger(ConsoleLogger.Default)
        .WithOptions(ConfigOptions.DisableLogFile);
    reports.AddRange(BenchmarkRunner.Run(suite, config).Reports);
}

Ratios.Print([.. reports]);
return reports.Count > 0 && reports.All(report => report.Success) ? 0 : 1;

bool IsAskedFor(Type suite) =>
    args.Length == 0 || args.Any(name => suite.Name.Contains(name, StringComparison.OrdinalIgnoreCase));
