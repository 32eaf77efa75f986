using Counteroffer.Data.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>The work of <see cref="OfferExperiments.Replay"/>. A row is a place in the list of units.</summary>
internal sealed class ReplayedBuyers
{
    // A block takes a few milliseconds.
    private const int RowsPerBlock = 2048;

    private readonly OfferSample sample;
    private readonly Equilibrium equilibrium;
    private readonly int[] units;
    private readonly Func<int, bool>? asks;
    private readonly int[] buyers;
    private readonly int[] starts;
    private readonly int[] firms;
    private readonly double[] prices;
    private readonly int[] asked;
    private readonly int[] accepted;
    private readonly double[] external;

    public ReplayedBuyers(OfferSample sample, Equilibrium equilibrium, int[] units, Func<int, bool>? asks)
    {
        this.sample = sample;
        this.equilibrium = equilibrium;
        this.units = units;
        this.asks = asks;
        buyers = Array.ConvertAll(units, unit => sample.Buyers[unit]);
        starts = new int[units.Length + 1];
        for (var row = 0; row < units.Length; row++)
        {
            starts[row + 1] = starts[row] + sample.Data.FirmsOf(buyers[row]).Length;
        }

        firms = new int[starts[^1]];
        prices = new double[starts[^1]];
        asked = new int[units.Length];
        accepted = new int[units.Length];
        external = new double[units.Length];
    }

    public OfferData Play(ulong seed, int threads)
    {
        var drawsBefore = DrawsBefore();
        var blocks = (units.Length + RowsPerBlock - 1) / RowsPerBlock;
        Workers.For(blocks, threads, block =>
        {
            var first = block * RowsPerBlock;
            var random = new SeededRandom(seed);
            random.Skip(drawsBefore[first]);
            for (var row = first; row < Math.Min(first + RowsPerBlock, units.Length); row++)
            {
                PlayRow(row, random);
            }
        });

        var data = sample.Data;
        return data with
        {
            BuyerIds = [.. buyers.Select(buyer => data.BuyerIds[buyer])],
            Starts = starts,
            Firms = firms,
            Prices = prices,
            Asked = asked,
            ExternalPrices = external,
            Accepted = sample.HasChoices ? accepted : null,
            Ticks = data.Ticks is { } ticks ? [.. buyers.Select(buyer => ticks[buyer])] : null,
            Shifts = null,
            Traits = data.Traits.Take(buyers),
        };
    }

    // All rows share one stream. Every buyer of a lineup takes as many draws from it, so a trial of one counts them.
    private long[] DrawsBefore()
    {
        var drawsOfLineup = new long[sample.Market.Lineups.Count];
        var before = new long[units.Length + 1];
        for (var row = 0; row < units.Length; row++)
        {
            var lineup = sample.LineupOf[units[row]];
            if (drawsOfLineup[lineup] == 0)
            {
                var trial = new SeededRandom(0);
                PlayRow(row, trial);
                drawsOfLineup[lineup] = trial.Drawn;
            }

            before[row + 1] = before[row] + drawsOfLineup[lineup];
        }

        return before;
    }

    private void PlayRow(int row, SeededRandom random)
    {
        // A lineup lists its firms by type, and the data by name.
        var own = sample.Data.FirmsOf(buyers[row]);
        var place = PlacesByType(own, sample.TypeOfFirm);
        var buyer = equilibrium.Play(sample.LineupOf[units[row]], random, asks?.Invoke(row));
        var tick = sample.Data.Ticks?[buyers[row]] ?? 0;
        var phase = random.NextUniform();
        double Round(double price) => tick > 0 ? tick * (Math.Round((price / tick) + phase) - phase) : price;

        var hasAsked = buyer.Asked != SimulatedBuyer.None;
        var improved = hasAsked && Round(buyer.ExternalPrice) < Round(buyer.Prices[buyer.Asked]);
        var isRecorded =
            hasAsked && Recording.Keeps(sample.Specification.Recorded, improved, taken: buyer.Chosen == buyer.Asked);
        asked[row] = isRecorded ? place[buyer.Asked] : OfferData.None;
        external[row] = isRecorded ? Round(buyer.ExternalPrice) : double.NaN;
        accepted[row] = buyer.Chosen == SimulatedBuyer.None ? OfferData.None : place[buyer.Chosen];
        own.CopyTo(firms.AsSpan(starts[row]));
        for (var j = 0; j < own.Length; j++)
        {
            prices[starts[row] + place[j]] = Round(buyer.Prices[j]);
        }
    }

    // The positions of a buyer's firms in the order of their types. Firms of one type keep their order.
    private static int[] PlacesByType(ReadOnlySpan<int> firms, int[] typeOfFirm)
    {
        var places = new int[firms.Length];
        Span<int> keys = stackalloc int[firms.Length];
        for (var j = 0; j < firms.Length; j++)
        {
            places[j] = j;
            keys[j] = (typeOfFirm[firms[j]] * Lineup.MaxFirms) + j;
        }

        keys.Sort(places.AsSpan());
        return places;
    }
}
