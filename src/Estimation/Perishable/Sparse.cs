namespace Counteroffer.Estimation.Perishable;

/// <summary>Sums of vectors that have entries only at some places. A place may recur.</summary>
internal static class Sparse
{
    public static void Add(double[] sum, int[] places, double[] vector)
    {
        for (var a = 0; a < places.Length; a++)
        {
            sum[places[a]] += vector[a];
        }
    }

    /// <summary>Adds weight × vector × vector′ to the matrix's rows and columns at the given places.</summary>
    public static void AddSquare(double[,] matrix, ReadOnlySpan<int> places, double[] vector, double weight)
    {
        for (var a = 0; a < places.Length; a++)
        {
            for (var b = 0; b < places.Length; b++)
            {
                matrix[places[a], places[b]] += weight * vector[a] * vector[b];
            }
        }
    }
}
