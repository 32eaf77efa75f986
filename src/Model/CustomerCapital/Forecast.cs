using System.Numerics.Tensors;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>Where sellers will be, by uniformisation: a Poisson mixture of steps of one jump chain.</summary>
internal static class Forecast
{
    // The events that one seller may have in a period, beyond which following it takes too long.
    private const double MostEvents = 20_000;

    /// <summary>Each table's expectation a period ahead, with 0 for a firm that has left. Tables may stop short of the largest size. Null if it would take too long.</summary>
    public static double[][]? Ahead(SearchEquilibrium conduct, double period, double[][] tables)
    {
        var (economy, width, count) = (conduct.Economy, conduct.States.Width, tables[0].Length);

        // The chain's diagonals, by how far a jump moves in a table.
        var moves = new Dictionary<int, double[]> { [0] = new double[count] };
        void Move(int from, int offset, double rate)
        {
            (moves.TryGetValue(offset, out var rates) ? rates : moves[offset] = new double[count])[from] = rate;
            moves[0][from] -= rate;
        }

        for (var i = width; i < count; i++)
        {
            moves[0][i] -= economy.ExitRate;
            Move(i, -width, i / width * economy.SeparationRate);
            Move(i, width, i + width < count ? conduct.Growth[i] : 0);
        }

        for (var row = width; row < count; row += width)
        {
            Array.ForEach(conduct.States.Jumps, jump => Move(row + jump.From, jump.To - jump.From, jump.Rate));
        }

        var pace = -moves[0].Min();
        if (!(pace * period < MostEvents))
        {
            return null;
        }

        var steps = (int)((pace * period) + (9 * Math.Sqrt(pace * period)) + 20);
        double[] chances =
        [
            .. Enumerable.Range(0, steps + 1).Select(k => MathNet.Numerics.Distributions.Poisson.PMF(pace * period, k)),
        ];
        TensorPrimitives.Divide(chances, chances.Sum(), chances);
        return
        [
            .. tables.Select(table =>
            {
                var (now, drift, mixture) = (table.ToArray(), new double[count], new double[count]);
                foreach (var chance in chances)
                {
                    TensorPrimitives.MultiplyAdd(now, chance, mixture, mixture);
                    Array.Clear(drift);
                    foreach (var (offset, rates) in moves)
                    {
                        var (first, length) = (Math.Max(0, -offset), count - Math.Abs(offset));
                        TensorPrimitives.MultiplyAdd(
                            rates.AsSpan(first, length),
                            now.AsSpan(first + offset, length),
                            drift.AsSpan(first, length),
                            drift.AsSpan(first, length)
                        );
                    }

                    TensorPrimitives.MultiplyAdd(drift, 1 / pace, now, now);
                }

                return mixture;
            }),
        ];
    }
}
