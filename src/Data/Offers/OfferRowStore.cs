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

    // The run that rows are being added to. It is not yet among the others.
    private Run current;

    public int Count { get; private set; }

    /// <summary>Buyers must be numbered from 0 without gaps.</summary>
    public int Buyers { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in OfferRow row)
    {
        if (!Continues(row))
        {
            EndRun();
            current = new Run(entries.Count, externals.Count, row.Line, row.Buyer, row.Round, row.NetShare, row.Flaw);
            Buyers = Math.Max(Buyers, row.Buyer + 1);
            byBuyer = null;
        }

        current.Length++;
        Count++;
        entries.Add(new Entry(row.Initial, row.Firm, row.Accepted, row.HasExternal));
        if (row.HasExternal)
        {
            externals.Add(row.External);
        }
    }

    /// <summary>Takes over the rows that follow, without copying them. Their store must not be used again.</summary>
    public void Append(OfferRowStore later, Renumbering numbers)
    {
        EndRun();
        later.EndRun();
        if (numbers.Firms.Index().Any(firm => firm.Item != firm.Index))
        {
            for (var index = 0; index < later.entries.Count; index++)
            {
                ref var entry = ref later.entries[index];
                entry = entry with { Firm = numbers.Firms[entry.Firm] };
            }
        }

        var firstEntry = entries.TakeOver(later.entries);
        var firstExternal = externals.TakeOver(later.externals);
        for (var number = 0; number < later.runs.Count; number++)
        {
            ref var run = ref later.runs[number];
            run.FirstEntry += firstEntry;
            run.FirstExternal += firstExternal;
            run.FirstLine = checked((uint)(run.FirstLine + numbers.LinesBefore));
            run.Buyer = numbers.Buyers[run.Buyer];
            run.Round = numbers.Rounds[run.Round];
            Buyers = Math.Max(Buyers, run.Buyer + 1);
        }

        // The runs that fill the gap have no rows.
        runs.TakeOver(later.runs);
        Count += later.Count;
        byBuyer = null;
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
    private bool Continues(in OfferRow row) =>
        row.Buyer == current.Buyer
        && row.Line == current.FirstLine + current.Length
        && row.Round == current.Round
        && row.NetShare == current.NetShare
        && row.Flaw == current.Flaw
        && current.Length is > 0 and < ushort.MaxValue;

    private void EndRun()
    {
        if (current.Length > 0)
        {
            runs.Add(current);
            current = default;
        }
    }

    private void Unpack(int number, List<OfferRow> rows)
    {
        var (first, nextExternal, line, buyer, round, netShare, flaw, length) = runs[number];
        var before = rows.Count;
        CollectionsMarshal.SetCount(rows, before + length);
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
        EndRun();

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
    private record struct Run(
        int FirstEntry,
        int FirstExternal,
        uint FirstLine,
        int Buyer,
        int Round,
        float NetShare,
        Irregularity? Flaw,
        ushort Length = 0
    );

    // What each row has for itself, with no padding.
    [StructLayout(LayoutKind.Sequential, Pack = 2)]
    private readonly record struct Entry(double Initial, int Firm, bool Accepted, bool HasExternal);
}
