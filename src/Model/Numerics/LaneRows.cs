using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Counteroffer.Model.Numerics;

/// <summary>Workings for a batch of like problems: each row holds one quantity for every problem.</summary>
internal readonly struct LaneRows(int rows)
{
    /// <summary>
    /// Vectors in a row: enough to keep the processor's pipelines full, and few enough to stay in its nearest cache.
    /// </summary>
    public const int Vectors = 16;

    private readonly NativeLanes[] cells = new NativeLanes[rows * Vectors];

    /// <summary>Problems in a batch.</summary>
    public static int Size => Vectors * NativeLanes.Count;

    public Span<NativeLanes> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => cells.AsSpan(row * Vectors, Vectors);
    }

    /// <summary>One batch's worth of a longer array, as a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<NativeLanes> At(double[] numbers, int start) =>
        MemoryMarshal.Cast<double, NativeLanes>(numbers.AsSpan(start, Size))[..Vectors];

    public Span<double> Numbers(int row) => MemoryMarshal.Cast<NativeLanes, double>(this[row]);

    public void Clear() => Array.Clear(cells);

    public void CopyTo(LaneRows other) => cells.CopyTo(other.cells, 0);
}
