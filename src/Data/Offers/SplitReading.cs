using Counteroffer.Data.Tables;
using Counteroffer.Data.Tables.Delimited;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Parses the parts of a large text file on several threads. If a part has a fault, or parts do not fit together, it
/// gives up. The file is then read in one pass, so that the first fault is found and named as on one thread.
/// </summary>
internal sealed class SplitReading(int threads, Action<long>? progress)
{
    // Each part of a file in random order holds nearly all the buyers' names, so more would take too much memory.
    private const int MostParts = 4;

    /// <summary>The least size of a part. A smaller one is read in a few hundredths of a second.</summary>
    public long LeastBytes { get; init; } = 4 << 20;

    /// <summary>The rows of the whole table, which is itself not moved; null if it must be read in one pass.</summary>
    public ParsedOffers? TryRead(TableReader table, OfferLayout layout, CancellationToken cancellation)
    {
        var whole = new ParsedOffers(table, layout, long.MaxValue, progress: null);
        if (!whole.CanJoinParts)
        {
            return null;
        }

        try
        {
            using var parts = CsvParts.Of(table, Math.Min(threads, MostParts), LeastBytes);
            if (parts is null || ReadAll(parts.Readers, layout, cancellation) is not { } read || !parts.AgreeOnMarks)
            {
                return null;
            }

            for (var part = 0; part < read.Length; part++)
            {
                if (!whole.TryAppend(read[part], parts.LinesBefore(part)))
                {
                    return null;
                }
            }

            whole.Ledger.Skipped = parts.SkippedRows;
            return whole;
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            return null;
        }
    }

    private ParsedOffers[]? ReadAll(
        IReadOnlyList<TableReader> parts,
        OfferLayout layout,
        CancellationToken cancellation
    )
    {
        var rowsRead = new long[parts.Count];
        void Report(int part, long rows)
        {
            // The first part is read on the caller's thread, and speaks for all.
            rowsRead[part] = rows;
            if (part == 0)
            {
                progress?.Invoke(rowsRead.Sum());
            }
        }

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ParsedOffers? Read(int part)
        {
            try
            {
                return ParsedOffers.Read(parts[part], layout, long.MaxValue, rows => Report(part, rows), stop.Token);
            }
            catch (Exception)
            {
                // Whatever it was, the single pass meets it again in its proper order.
                stop.Cancel();
                return null;
            }
        }

        Task<ParsedOffers?>[] others = [.. Enumerable.Range(1, parts.Count - 1).Select(k => Task.Run(() => Read(k)))];
        ParsedOffers?[] all = [Read(0), .. others.Select(task => task.Result)];
        cancellation.ThrowIfCancellationRequested();
        return all.Contains(null) ? null : [.. all.OfType<ParsedOffers>()];
    }
}
