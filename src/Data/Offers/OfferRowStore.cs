using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Holds millions of rows in little room, and gives them back buyer by buyer. Neighbouring rows usually differ only in
/// their firm and offers, so all else is stored once for each run of such rows.
/// </summary>
internal sealed class OfferRowStore
{
    private readonly ChunkedList<Run> runs = new();
    private readonly ChunkedList<Entry> entries = new();

    // Only of the rows that have one.
    private readonly ChunkedList<double> externals = new();

    private (int[] Runs, int[] Starts)? byBuyer;

    // A copy of the last run, which each new row is compared with.
    private Run current;

    public int Count => entries.Count;

    /// <summary>Buyers must be numbered from 0 without gaps.</summary>
    public int Buyers { get; private set; }

    public void Add(in OfferRow row)
    {
        if (Count == 0 || !Continues(current, row))
        {
            current = new Run(Count, externals.Count, row.Line, row.Buyer, row.Round, row.NetShare, row.Flaw);
            runs.Add(current);
            Buyers = Math.Max(Buyers, row.Buyer + 1);
            byBuyer = null;
        }

        entries.Add(new Entry(row.Initial, row.Firm, row.Accepted, row.HasExternal));
        if (row.HasExternal)
        {
            externals.Add(row.External);
        }
    }

    /// <summary>Fills the list with one buyer's rows, in the order in which they were added.</summary>
    public void CopyRowsOf(int buyer, List<OfferRow> rows)
    {
        var (order, starts) = byBuyer ??= SortByBuyer();
        rows.Clear();
        for (var slot = starts[buyer]; slot < starts[buyer + 1]; slot++)
        {
            Unpack(order[slot], rows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Continues(in Run run, in OfferRow row) =>
        row.Buyer == run.Buyer
        && row.Line == run.FirstLine + (Count - run.FirstEntry)
        && row.Round == run.Round
        && row.NetShare == run.NetShare
        && row.Flaw == run.Flaw;

    private void Unpack(int number, List<OfferRow> rows)
    {
        var (first, nextExternal, line, buyer, round, netShare, flaw) = runs[number];
        var end = number + 1 < runs.Count ? runs[number + 1].FirstEntry : Count;
        var before = rows.Count;
        CollectionsMarshal.SetCount(rows, before + end - first);
        var added = CollectionsMarshal.AsSpan(rows)[before..];
        for (var k = 0; k < added.Length; k++, line++)
        {
            var (initial, firm, accepted, hasExternal) = entries[first + k];
            var external = hasExternal ? externals[nextExternal++] : double.NaN;
            added[k] = new OfferRow(initial, external, line, buyer, firm, round, netShare, accepted, flaw);
        }
    }

    /// <summary>A counting sort. It gives the runs' numbers in buyer order, and where each buyer starts.</summary>
    private (int[] Runs, int[] Starts) SortByBuyer()
    {
        // Running sums of the buyers' counts give where each one ends.
        var starts = new int[Buyers + 1];
        for (var run = 0; run < runs.Count; run++)
        {
            starts[runs[run].Buyer]++;
        }

        for (var buyer = 0; buyer < Buyers; buyer++)
        {
            starts[buyer + 1] += starts[buyer];
        }

        // Filling a buyer's slots from the back moves his entry from his end to his start.
        var order = new int[runs.Count];
        for (var run = runs.Count - 1; run >= 0; run--)
        {
            var buyer = runs[run].Buyer;
            starts[buyer]--;
            order[starts[buyer]] = run;
        }

        return (order, starts);
    }

    // What some rows on consecutive lines share.
    private readonly record struct Run(
        int FirstEntry,
        int FirstExternal,
        uint FirstLine,
        int Buyer,
        int Round,
        float NetShare,
        Irregularity? Flaw
    );

    // What each row has for itself, with no padding.
    [StructLayout(LayoutKind.Sequential, Pack = 2)]
    private readonly record struct Entry(double Initial, int Firm, bool Accepted, bool HasExternal);
}
