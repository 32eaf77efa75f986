using BenchmarkDotNet.Attributes;
using Counteroffer.Model.Perishable;

namespace Counteroffer.Benchmarks.Perishable;

/// <summary>
/// A duopoly over 90 days, with arrivals that rise and buyers who grow less sensitive to price, on one thread.
/// </summary>
[Slow]
public class Seasons
{
    private const int StepsPerDay = 250;
    private static readonly Lazy<double> Exact = new(() =>
    {
        var solved = DynamicSolver.Solve(Duopoly(100, 90), Regime.Competition, 1e-9, Environment.ProcessorCount);
        return solved.Outcomes!.Revenues[0];
    });

    // The first firm's revenue in the last solve, which is kept to report its accuracy.
    private double revenue;

    [Benchmark]
    public double FiftySeats() => Solve(50, 90);

    /// <summary>3.92 times the states, and sharper changes of price, which take more steps.</summary>
    [Benchmark]
    [Against(nameof(FiftySeats))]
    public double HundredSeats() => Solve(100, 90);

    [Benchmark]
    public double HundredSeatsForAMonth() => Solve(100, 30);

    /// <summary>3.96 times the states, in the same steps.</summary>
    [Benchmark]
    [Against(nameof(HundredSeatsForAMonth))]
    public double TwoHundredSeatsForAMonth() => Solve(200, 30);

    [Benchmark]
    public double HundredSeatsRoughly() => Solve(100, 90, tolerance: 1e-4);

    /// <summary>Still less accurate, so the ratio at equal accuracy is larger.</summary>
    [Benchmark]
    [Against(nameof(HundredSeatsRoughly))]
    public double HundredSeatsInDiscreteTime()
    {
        revenue = BackwardInduction.Solve(Duopoly(100, 90), StepsPerDay)!.Revenues[0];
        return revenue;
    }

    [GlobalCleanup(Targets = [nameof(HundredSeats), nameof(HundredSeatsRoughly), nameof(HundredSeatsInDiscreteTime)])]
    public void ReportAccuracy() =>
        Console.WriteLine($"Relative error of the first firm's value: {Math.Abs((revenue / Exact.Value) - 1):0.0e0}");

    private static Season Duopoly(int seats, int days) =>
        new(
            ["A", "B"],
            [new("a", 0, seats, 1.5), new("b", 1, seats, 1.2)],
            [.. Enumerable.Range(90 - days, days).Select(day => new Period(1, 2 + (day / 30.0), 1.2 - (day / 225.0)))],
            0.3
        );

    private double Solve(int seats, int days, double tolerance = 1e-7)
    {
        revenue = DynamicSolver.Solve(Duopoly(seats, days), Regime.Competition, tolerance).Outcomes!.Revenues[0];
        return revenue;
    }
}
