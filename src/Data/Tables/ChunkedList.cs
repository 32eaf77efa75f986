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

    private readonly List<T[]> chunks = [];

    public int Count { get; private set; }

    public ref T this[int index] => ref chunks[index >> PlaceBits][index & PlaceMask];

    public void Add(T item)
    {
        var chunksAreFull = (Count & PlaceMask) == 0;
        if (chunksAreFull)
        {
            chunks.Add(new T[ChunkSize]);
        }

        this[Count] = item;
        Count = checked(Count + 1);
    }
}
