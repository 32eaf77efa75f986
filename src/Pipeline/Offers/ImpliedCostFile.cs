using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// implied-costs.csv: one row for each initial offer in the estimation sample. The cost is the offer at which the firm
/// would break even.
/// </summary>
internal static class ImpliedCostFile
{
    public const string Name = "implied-costs.csv";

    private const int OfferDigits = 12;
    private const int MarkupDigits = 8;

    // There may be millions of rows, so threads format them in blocks of about 200 kB, a few blocks each at a time.
    private const int BuyersPerBlock = 512;
    private const int BlocksPerThread = 4;

    // One thread writes what the others format, and cannot keep up with more than these.
    private const int MostThreads = 8;

    // Three numbers, or one and a flag, take fewer bytes than this.
    private const int LongestRowEnd = 128;

    /// <summary>Returns the number of rows, and of those that no cost explains.</summary>
    /// <remarks><paramref name="whileSaving"/> is started once only the wait for the disk is left.</remarks>
    public static (int Offers, int Outside) Write(
        Stage stage,
        OfferSample sample,
        Equilibrium equilibrium,
        Action whileSaving
    )
    {
        (int Offers, int Outside) counts = default;
        void WriteRows(Stream file)
        {
            counts = Write(file, sample, equilibrium, stage.Run.Threads, stage.Cancellation);
            if (stage.Run.Threads > 1)
            {
                _ = Task.Run(whileSaving);
            }
        }

        stage.WriteCsv(Name, WriteRows);
        return counts;
    }

    internal static (int Offers, int Outside) Write(
        Stream file,
        OfferSample sample,
        Equilibrium equilibrium,
        int threads,
        CancellationToken cancellation
    )
    {
        threads = Math.Min(threads, MostThreads);
        var costs = new ImpliedCosts(sample, equilibrium);
        byte[][] firmFields = [.. sample.Data.FirmNames.Select(FieldOf)];
        Block[] NewBatch() =>
            [.. Enumerable.Range(0, threads * BlocksPerThread).Select(_ => new Block(sample, costs, firmFields))];
        var (formatted, next) = (NewBatch(), NewBatch());

        void WriteFormatted() => Array.ForEach(formatted, block => block.MoveTo(file));

        file.Write("buyer,firm,initial_offer,cost,markup,flag\n"u8);
        for (var first = 0; first < sample.Buyers.Length; first += next.Length * BuyersPerBlock)
        {
            // One job writes the last batch, while the others format this one.
            cancellation.ThrowIfCancellationRequested();
            Workers.For(1 + next.Length, threads, job =>
            {
                if (job == 0)
                {
                    WriteFormatted();
                }
                else
                {
                    next[job - 1].Format(first + ((job - 1) * BuyersPerBlock));
                }
            });
            (formatted, next) = (next, formatted);
        }

        WriteFormatted();
        Block[] all = [.. formatted, .. next];
        return (all.Sum(block => block.Offers), all.Sum(block => block.Outside));
    }

    private static byte[] FieldOf(string name) => Encoding.UTF8.GetBytes(CsvText.Field(name) + ",");

    /// <summary>The text of some buyers' rows. It is used many times, and counts all rows that it has held.</summary>
    private sealed class Block(OfferSample sample, ImpliedCosts costs, byte[][] firmFields)
    {
        private readonly ArrayBufferWriter<byte> text = new();
        private readonly List<ImpliedMarkup> markups = [];

        public int Offers { get; private set; }

        public int Outside { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Format(int firstUnit)
        {
            var data = sample.Data;
            for (var unit = firstUnit; unit < Math.Min(firstUnit + BuyersPerBlock, sample.Buyers.Length); unit++)
            {
                markups.Clear();
                costs.AddMarkups(unit, markups);
                Offers += markups.Count;
                var buyerField = FieldOf(data.BuyerIds[sample.Buyers[unit]]);
                foreach (ref readonly var row in CollectionsMarshal.AsSpan(markups))
                {
                    var firmField = firmFields[data.Firms[row.Offer]];
                    var names = buyerField.Length + firmField.Length;
                    var bytes = text.GetSpan(names + LongestRowEnd);
                    buyerField.CopyTo(bytes);
                    firmField.CopyTo(bytes[buyerField.Length..]);
                    text.Advance(names + FormatRowEnd(row, bytes[names..]));
                }
            }
        }

        public void MoveTo(Stream file)
        {
            file.Write(text.WrittenSpan);
            text.ResetWrittenCount();
        }

        // Writes the number and a comma, and returns their length.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static int FormatField(double value, int digits, Span<byte> bytes)
        {
            var length = SignificantDigits.Write(value, digits, bytes);
            bytes[length] = (byte)',';
            return length + 1;
        }

        // Writes all that follows the firm's name, and returns its length.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private int FormatRowEnd(in ImpliedMarkup row, Span<byte> bytes)
        {
            // What the controls took out of the price is put back.
            var data = sample.Data;
            var price = data.Prices[row.Offer] + (data.Shifts?[row.Buyer] ?? 0);
            var length = FormatField(data.Scale.ToOffer(price), OfferDigits, bytes);
            if (row.Range == OfferRange.Inside)
            {
                length += FormatField(data.Scale.ToOffer(price - row.Markup), OfferDigits, bytes[length..]);
                length += FormatField(row.Markup, MarkupDigits, bytes[length..]);
                bytes[length] = (byte)'\n';
                return length + 1;
            }

            Outside++;
            var flag =
                row.Range == OfferRange.TooGood
                    ? ",,better than any in the model\n"u8
                    : ",,worse than any in the model\n"u8;
            flag.CopyTo(bytes[length..]);
            return length + flag.Length;
        }
    }
}
