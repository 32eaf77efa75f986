using BenchmarkDotNet.Reports;

namespace Counteroffer.Benchmarks;

/// <summary>Marks a suite whose work takes seconds.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class SlowAttribute : Attribute;

/// <summary>Asks for this benchmark's time as a multiple of another's.</summary>
/// <param name="baseline">The other benchmark's method.</param>
/// <param name="times">What to multiply the ratio by, where one call of the other does the work several times.</param>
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
                    Console.WriteLine(
                        $"  {method.Name} ({time:G4} ms) / {against.Baseline} ({other.Value / against.Times:G4} ms) = {against.Times * time / other.Value:G4}"
                    );
                }
            }
        }
    }
}
