using System.Buffers;

namespace Counteroffer.Model.Numerics;

/// <summary>Pooled working arrays, handed back together. Their contents start undefined.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly List<double[]> rented = [];

    public ArraySegment<double> Take(int length)
    {
        var array = ArrayPool<double>.Shared.Rent(length);
        rented.Add(array);
        return new ArraySegment<double>(array, 0, length);
    }

    public void Dispose()
    {
        foreach (var array in rented)
        {
            ArrayPool<double>.Shared.Return(array);
        }

        rented.Clear();
    }
}
