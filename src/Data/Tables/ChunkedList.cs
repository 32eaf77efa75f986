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

    public int Count { get; private set; }

    public ref T this[int index] => ref chunks[index >> PlaceBits][index & PlaceMask];

    public void Add(T item)
    {
        var place = Count & PlaceMask;
        if (place == 0)
        {
            chunks.Add(new T[Count == 0 ? FirstCapacity : ChunkSize]);
        }
        else if (place == chunks[^1].Length)
        {
            var first = chunks[0];
            Array.Resize(ref first, 2 * place);
            chunks[0] = first;
        }

        chunks[^1][place] = item;
        Count = checked(Count + 1);
    }
}
