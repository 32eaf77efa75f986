using BenchmarkDotNet.Attributes;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Benchmarks.Offers;

/// <summary>Whole solves, estimates and bootstraps of the eight-firm market.</summary>
[Slow]
public class Studies
{
    private const int Replicates = 120;
    private static readonly string File = Markets.EightFirmFile(Command.Scratch);
    private static readonly EstimationOptions OneThread = new() { Threads = 1 };
    private static readonly Lazy<MomentBootstrap> Bootstrap = new(() =>
    {
        var problem = Markets.Problem(OfferReader.Read(File));
        return new MomentBootstrap(problem, OneThread, MomentEstimator.Estimate(problem).Anchor!, 1);
    });

    [Benchmark]
    [Against(nameof(Evaluations.ColdSolve))]
    [Against(nameof(Evaluations.ColdSecondRound))]
    [Against(nameof(EstimateCommand))]
    public object ReferenceSolve() => Markets.ReferenceSolve();

    [Benchmark]
    public void EstimateCommand() => Command.Run("estimate", File);

    /// <summary>The same command, less starting the runtime and compiling.</summary>
    [Benchmark]
    [Against(nameof(BootstrapOnOneThread), Replicates)]
    public void EstimateInProcess() => Command.RunInProcess("estimate", File, threads: 1);

    /// <summary>Without reading the file, the certificate or the results' files.</summary>
    [Benchmark]
    [Against(nameof(BootstrapOnOneThread), Replicates)]
    public object SearchAlone() => MomentEstimator.Estimate(Markets.Problem(Data.Value), OneThread);

    [Benchmark]
    [Against(nameof(BootstrapOnTwoThreads))]
    public object BootstrapOnOneThread() => Workers.Map(Replicates, 1, index => Bootstrap.Value.Run(index));

    [Benchmark]
    public object BootstrapOnTwoThreads() => Workers.Map(Replicates, 2, index => Bootstrap.Value.Run(index));

    private static Lazy<OfferData> Data { get; } = new(() => OfferReader.Read(File));
}
