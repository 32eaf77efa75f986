using System.Runtime.InteropServices;

namespace Counteroffer.Cli.Tests;

public sealed class WiderBuildTests
{
    [Theory]
    [InlineData("Avx512", null, "c.avx512 c.avx2")]
    [InlineData("Avx512", "", "c.avx512 c.avx2")]
    [InlineData("Avx512", "AVX2", "c.avx2")]
    [InlineData("Avx512", "sse2", "")]
    [InlineData("Avx512", "nonsense", "")]
    [InlineData("Avx2", "avx512", "c.avx2")]
    [InlineData("Sse2", null, "")]
    public void NoBuildIsWiderThanTheProcessorOrTheLimit(string available, string? limit, string expected) =>
        Assert.Equal(expected, string.Join(' ', WiderBuild.Candidates("c", Enum.Parse<Vectors>(available), limit)));

    [Fact]
    public void TheProcessorIsJudgedAsTheKernelJudgesIt()
    {
        const string Listing = "/proc/cpuinfo";
        if (RuntimeInformation.ProcessArchitecture != Architecture.X64 || !File.Exists(Listing))
        {
            return;
        }

        var flags = File.ReadLines(Listing).First(line => line.StartsWith("flags", StringComparison.Ordinal)).Split();
        bool Has(string wanted) => wanted.Split().All(flags.Contains);
        var expected = Has("avx2 fma bmi1 bmi2 movbe f16c abm") ? Vectors.Avx2 : Vectors.Sse2;
        expected = Has("avx512f avx512dq avx512cd avx512bw avx512vl") ? Vectors.Avx512 : expected;

        // The runtime reports no instruction at all when it is told to use none.
        Assert.Equal(System.Runtime.Intrinsics.X86.X86Base.IsSupported ? expected : Vectors.Sse2, Processor.Widest());
    }
}
