using BenchmarkDotNet.Reports;

namespace Counteroffer.Benchmarks;

/// <summary>Marks a suite whose work takes seconds.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class SlowAttribute : Attribute;

/// <summary>Asks for this benchmark's time as a multiple of another's.</summary>
/// <param name="baseline">The other benchmark's method.</param>
/// <param name="times">How many times one call of the other does the work. The ratio is multiplied by it.</param>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
internal sealed class AgainstAttribute(string baseline, double times = 1) : Attribute
{
    public string Baseline => baseline;

    public double Times => times;
}

internal static class Ratios
{
    /// <summary>Prints the ratios of median times, for every pair of which both were run.</summary>
    public static void Print(BenchmarkReport[] reports)
    {
        var timed = reports
            .Where(report => report.ResultStatistics is not null)
            .ToDictionary(
                report => report.BenchmarkCase.Descriptor.WorkloadMethod,
                report => report.ResultStatistics!.Median / 1e6
            );
        Console.WriteLine("\nRatios of median times");
        foreach (var (method, time) in timed)
        {
            foreach (var against in method.GetCustomAttributes(false).OfType<AgainstAttribute>())
            {
                foreach (var other in timed.Where(other => other.Key.Name == against.Baseline))
                {
                    var otherTime = other.Value / against.Times;
                    var ratio = against.Times * time / other.Value;
                    Console.WriteLine(
                        $"  {method.Name} ({time:G4} ms) / {against.Baseline} ({otherTime:G4} ms) = {ratio:G4}"
                    );
                }
            }
        }
    }
}
