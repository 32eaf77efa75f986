namespace Counteroffer.Data.Tables;

/// <summary>A column that grows without copying: at millions of rows, a doubling list would hold up to three times its content.</summary>
internal sealed class ChunkedList<T>
{
    private const int Shift = 15;
    private const int Mask = (1 << Shift) - 1;

    private readonly List<T[]> chunks = [];

    public int Count { get; private set; }

    public ref T this[int index] => ref chunks[index >> Shift][index & Mask];

    public void Add(T item)
    {
        if ((Count & Mask) == 0)
        {
            chunks.Add(new T[Mask + 1]);
        }

        this[Count] = item;
        Count = checked(Count + 1);
    }
}
