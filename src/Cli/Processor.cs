using System.Runtime.Intrinsics.X86;

namespace Counteroffer.Cli;

/// <summary>The widest vector instructions that a build may use, narrowest first.</summary>
internal enum Vectors
{
    Sse2,
    Avx2,
    Avx512,
}

/// <summary>
/// What an x64 processor offers. A native build's own <c>IsSupported</c> says only what it was compiled for, so this
/// asks the CPUID instruction. The sets are the x86-64 psABI's levels v3 and v4.
/// </summary>
internal static class Processor
{
    private const int BasicLeaf = 1;
    private const int FeatureLeaf = 7;
    private const int StateLeaf = 13;
    private const int ExtendedLeaf = unchecked((int)0x80000001);

    // FMA, MOVBE, OSXSAVE, AVX and F16C.
    private const int V3Basic = (1 << 12) | (1 << 22) | (1 << 27) | (1 << 28) | (1 << 29);

    // BMI1, AVX2 and BMI2.
    private const int V3Features = (1 << 3) | (1 << 5) | (1 << 8);

    // LZCNT.
    private const int V3Extended = 1 << 5;

    // AVX-512 F, DQ, CD, BW and VL.
    private const int V4Features = (1 << 16) | (1 << 17) | (1 << 28) | (1 << 30) | (1 << 31);

    // The registers that the system must save when it switches tasks, and the least room that they take.
    private const int V3State = 0b110;
    private const int V4State = 0b1110_0110;
    private const int V3StateBytes = 832;
    private const int V4StateBytes = 2432;

    public static Vectors Widest()
    {
        if (!X86Base.IsSupported || X86Base.CpuId(0, 0).Eax < StateLeaf)
        {
            return Vectors.Sse2;
        }

        var features = X86Base.CpuId(FeatureLeaf, 0).Ebx;
        var (state, stateBytes, _, _) = X86Base.CpuId(StateLeaf, 0);
        var isV3 =
            Has(X86Base.CpuId(BasicLeaf, 0).Ecx, V3Basic)
            && Has(features, V3Features)
            && Has(X86Base.CpuId(ExtendedLeaf, 0).Ecx, V3Extended)
            && Has(state, V3State)
            && stateBytes >= V3StateBytes;
        if (!isV3)
        {
            return Vectors.Sse2;
        }

        var isV4 = Has(features, V4Features) && Has(state, V4State) && stateBytes >= V4StateBytes;
        return isV4 ? Vectors.Avx512 : Vectors.Avx2;
    }

    private static bool Has(int register, int bits) => (register & bits) == bits;
}
