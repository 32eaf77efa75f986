using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// Expectations a period ahead, by uniformisation. Every seller is given events at the pace of the busiest one, with
/// the extra events changing nothing. The number of events in a period is then Poisson, and the same for all.
/// </summary>
internal sealed class Forecast
{
    // The events that one seller may have in a period, beyond which following it takes too long.
    private const double MostEvents = 20_000;

    // The Poisson sum stops this many standard deviations and further events above its mean. The rest is rounding.
    private const double TailSds = 9;
    private const double TailEvents = 20;

    // The diagonals of the matrix of rates, by how far a jump moves in a table. Offset 0 has minus the rate of leaving.
    private readonly Dictionary<int, double[]> diagonals;

    // The events per year of the busiest seller.
    private readonly double pace;

    // The chance of each number of events in a period, from 0.
    private readonly double[] chances;

    private Forecast(Dictionary<int, double[]> diagonals, double pace, double[] chances)
    {
        this.diagonals = diagonals;
        this.pace = pace;
        this.chances = chances;
    }

    /// <summary>Null if sellers change too often in a period to follow.</summary>
    /// <param name="count">The length of the tables to forecast, which may stop short of the largest size.</param>
    public static Forecast? Of(SearchEquilibrium conduct, double period, int count)
    {
        var diagonals = Diagonals(conduct, count);
        var pace = -diagonals[0].Min();
        var meanEvents = pace * period;
        return meanEvents < MostEvents ? new Forecast(diagonals, pace, PoissonChances(meanEvents)) : null;
    }

    /// <summary>A table's expectation a period ahead, from each place, with 0 for a firm that has left.</summary>
    public double[] Ahead(double[] table)
    {
        var afterEvents = table.ToArray();
        var drift = new double[table.Length];
        var expectation = new double[table.Length];
        foreach (var chance in chances)
        {
            TensorPrimitives.MultiplyAdd(afterEvents, chance, expectation, expectation);

            // One more event comes after 1/pace years, on average.
            WriteDrift(afterEvents, drift);
            TensorPrimitives.MultiplyAdd(drift, 1 / pace, afterEvents, afterEvents);
        }

        return expectation;
    }

    private static Dictionary<int, double[]> Diagonals(SearchEquilibrium conduct, int count)
    {
        var states = conduct.States;
        var width = states.Width;
        var main = new double[count];
        var diagonals = new Dictionary<int, double[]> { [0] = main };

        void AddJump(int from, int offset, double rate)
        {
            if (!diagonals.TryGetValue(offset, out var rates))
            {
                rates = new double[count];
                diagonals[offset] = rates;
            }

            rates[from] = rate;
            main[from] -= rate;
        }

        for (var place = width; place < count; place++)
        {
            var canGrow = place + width < count;
            main[place] -= conduct.Economy.ExitRate;
            AddJump(place, -width, states.SizeOf(place) * conduct.Economy.SeparationRate);
            AddJump(place, width, canGrow ? conduct.Growth[place] : 0);
        }

        for (var row = width; row < count; row += width)
        {
            foreach (var (from, to, rate) in states.Jumps)
            {
                AddJump(row + from, to - from, rate);
            }
        }

        return diagonals;
    }

    private static double[] PoissonChances(double mean)
    {
        var most = (int)(mean + (TailSds * Math.Sqrt(mean)) + TailEvents);
        double[] chances = [.. Enumerable.Range(0, most + 1).Select(events => Poisson.PMF(mean, events))];
        TensorPrimitives.Divide(chances, chances.Sum(), chances);
        return chances;
    }

    // The expected change per year in a table's entries: the matrix of rates times the table.
    private void WriteDrift(double[] table, double[] drift)
    {
        Array.Clear(drift);
        foreach (var (offset, rates) in diagonals)
        {
            var first = Math.Max(0, -offset);
            var length = table.Length - Math.Abs(offset);
            var destinations = table.AsSpan(first + offset, length);
            var changes = drift.AsSpan(first, length);
            TensorPrimitives.MultiplyAdd(rates.AsSpan(first, length), destinations, changes, changes);
        }
    }
}
