using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Counteroffer.Data.Tables;

/// <summary>
/// Remembers what a column's recent cells meant, by their bytes in the file. Ids and flags repeat from row to row, and
/// a cell that was seen before need not be decoded, checked or looked up again.
/// </summary>
/// <param name="table">The table whose current row is read.</param>
/// <param name="column">The column.</param>
/// <param name="interpret">Reads the current cell. For the same bytes, a second call must change nothing.</param>
internal sealed class CellMemo(TableReader table, int column, Func<int> interpret)
{
    // Two words hold a cell of this many bytes. Longer ones are interpreted every time.
    private const int LongestCell = 2 * sizeof(ulong);

    // Each cell has one slot, and takes it over. Among so many, a few dozen names seldom share one.
    private const int SlotBits = 10;

    // Multiplying by 2⁶⁴ over the golden ratio lets every byte move the highest bits.
    private const ulong Mixer = 0x9E37_79B9_7F4A_7C15;

    private readonly Slot[] slots = new Slot[1 << SlotBits];

    /// <summary>What the current row's cell means.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Read()
    {
        if (!table.TryGetStored(column, out var bytes) || bytes.Length is 0 or > LongestCell)
        {
            return interpret();
        }

        var (head, tail) = Pack(bytes);
        ref var slot = ref slots[(((head * Mixer) + tail) * Mixer) >> (64 - SlotBits)];
        if (slot.Head != head || slot.Tail != tail || slot.Length != bytes.Length)
        {
            slot = new Slot(head, tail, bytes.Length, interpret());
        }

        return slot.Meaning;
    }

    // The two may overlap. With the length, they tell every byte.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong Head, ulong Tail) Pack(ReadOnlySpan<byte> bytes) =>
        bytes.Length switch
        {
            >= sizeof(ulong) => (MemoryMarshal.Read<ulong>(bytes), MemoryMarshal.Read<ulong>(bytes[^sizeof(ulong)..])),
            >= sizeof(uint) => (MemoryMarshal.Read<uint>(bytes), MemoryMarshal.Read<uint>(bytes[^sizeof(uint)..])),
            _ => (bytes[0] | ((ulong)bytes[bytes.Length / 2] << 8), bytes[^1]),
        };

    private readonly record struct Slot(ulong Head, ulong Tail, int Length, int Meaning);
}
