using BenchmarkDotNet.Attributes;
using Counteroffer.Model.Perishable;

namespace Counteroffer.Benchmarks.Perishable;

/// <summary>A duopoly over 90 days, with arrivals that rise and buyers who grow less sensitive to price, on one thread.</summary>
[Slow]
public class Seasons
{
    private const int StepsPerDay = 500;
    private const double Tolerance = 1e-5;
    private static readonly Lazy<double> Exact = new(() => DynamicSolver.Solve(Duopoly(100), Regime.Competition, 1e-7, Environment.ProcessorCount).Outcomes!.Revenues[0]);
    private double revenue;

    [Benchmark]
    public double FiftySeats() => DynamicSolver.Solve(Duopoly(50), Regime.Competition, Tolerance).Outcomes!.Revenues[0];

    /// <summary>3.92 times the states.</summary>
    [Benchmark]
    [Against(nameof(FiftySeats))]
    public double HundredSeats() => revenue = DynamicSolver.Solve(Duopoly(100), Regime.Competition, Tolerance).Outcomes!.Revenues[0];

    /// <summary>Still less accurate, so the ratio at equal accuracy is larger.</summary>
    [Benchmark]
    [Against(nameof(HundredSeats))]
    public double HundredSeatsInDiscreteTime() => revenue = BackwardInduction.Solve(Duopoly(100), StepsPerDay)!.Revenues[0];

    [GlobalCleanup(Targets = [nameof(HundredSeats), nameof(HundredSeatsInDiscreteTime)])]
    public void ReportAccuracy() => Console.WriteLine($"Relative error of the first firm's value: {Math.Abs((revenue / Exact.Value) - 1):0.0e0}");

    private static Season Duopoly(int seats) =>
        new(["A", "B"], [new("a", 0, seats, 1.5), new("b", 1, seats, 1.2)], [.. Enumerable.Range(0, 90).Select(day => new Period(1, 2 + (day / 30.0), 1.2 - (day / 225.0)))], 0.3);
}
