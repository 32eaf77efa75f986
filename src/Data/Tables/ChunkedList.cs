using System.Runtime.CompilerServices;

namespace Counteroffer.Data.Tables;

/// <summary>
/// A column that grows without copying. At millions of rows, a list that doubles would hold up to three times its
/// content.
/// </summary>
internal sealed class ChunkedList<T>
{
    // An index's low bits are its place within a chunk, and the others are the chunk's number.
    private const int PlaceBits = 15;
    private const int ChunkSize = 1 << PlaceBits;
    private const int PlaceMask = ChunkSize - 1;

    // Only the first chunk starts small and doubles, so that a short list takes little room.
    private const int FirstCapacity = 16;

    private readonly List<T[]> chunks = [];
    private T[] last = [];

    public int Count { get; private set; }

    public ref T this[int index] => ref chunks[index >> PlaceBits][index & PlaceMask];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        var place = Count & PlaceMask;
        if (place == 0 || place == last.Length)
        {
            MakeRoom(place);
        }

        last[place] = item;
        Count = checked(Count + 1);
    }

    /// <summary>
    /// Takes over another list's items without copying them, and returns the index of the first. Default items fill the
    /// gap before it. The other list must not be used again.
    /// </summary>
    public int TakeOver(ChunkedList<T> other)
    {
        if (other.Count == 0)
        {
            return Count;
        }

        if (chunks.Count > 0)
        {
            Array.Resize(ref last, ChunkSize);
            chunks[^1] = last;
        }

        var first = checked(chunks.Count * ChunkSize);
        chunks.AddRange(other.chunks);
        last = other.last;
        Count = checked(first + other.Count);
        return first;
    }

    private void MakeRoom(int place)
    {
        if (place == 0)
        {
            last = new T[Count == 0 ? FirstCapacity : ChunkSize];
            chunks.Add(last);
        }
        else
        {
            Array.Resize(ref last, 2 * place);
            chunks[^1] = last;
        }
    }
}
