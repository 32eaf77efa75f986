using System.Buffers;

namespace Counteroffer.Model.Numerics;

/// <summary>Pooled working arrays, handed back together. Their contents start undefined.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly List<double[]> rented = [];

    public ArraySegment<double> Take(int length)
    {
        rented.Add(ArrayPool<double>.Shared.Rent(length));
        return new ArraySegment<double>(rented[^1], 0, length);
    }

    public void Dispose()
    {
        rented.ForEach(array => ArrayPool<double>.Shared.Return(array));
        rented.Clear();
    }
}
