using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Reads offers, holding only the rows kept. Columns and rows may come in any order, and other columns are ignored.
/// </summary>
internal sealed class OfferReader(TableReader table, OfferLayout layout, ParsedOffers parsed)
{
    private readonly RowLedger ledger = parsed.Ledger;
    private readonly OfferCollector collector = parsed.Collector;

    private int Threads { get; init; } = 1;

    /// <summary>
    /// Reads the plain layout. <paramref name="progress"/> is told now and then how many rows have been read.
    /// </summary>
    public static OfferData Read(string path, Action<long>? progress = null, CancellationToken cancellation = default)
    {
        using var table = TableReader.Open(path);
        return Read(table, progress, cancellation);
    }

    public static OfferData Read(
        TableReader table,
        Action<long>? progress = null,
        CancellationToken cancellation = default
    ) => Read(table, OfferLayout.Plain, progress, cancellation).Data;

    public static OfferReading Read(
        TableReader table,
        OfferLayout layout,
        Action<long>? progress = null,
        CancellationToken cancellation = default
    ) => Read(table, layout, long.MaxValue, progress, cancellation);

    /// <summary>
    /// Reads no more than the first <paramref name="mostRows"/> rows. It has five steps:
    /// <list type="number">
    /// <item>Parse the rows (<see cref="ParsedOffers"/>).</item>
    /// <item>Group the rows by buyer, and reduce them to what the game has (<see cref="BuyerRules"/>).</item>
    /// <item>Stop if most rows were of no use.</item>
    /// <item>Name wild offers, and set their buyers aside (<see cref="WildOffers"/>).</item>
    /// <item>Take the controls' effects out of the prices (<see cref="ControlRegression"/>).</item>
    /// </list>
    /// </summary>
    public static OfferReading Read(
        TableReader table,
        OfferLayout layout,
        long mostRows,
        Action<long>? progress,
        CancellationToken cancellation
    )
    {
        var parsed = ParsedOffers.Read(table, layout, mostRows, progress, cancellation);
        return new OfferReader(table, layout, parsed).Finish(cancellation);
    }

    /// <summary>The same reading and the same errors, but a large text file is parsed on several threads.</summary>
    public static OfferReading ReadOnThreads(
        TableReader table,
        OfferLayout layout,
        int threads,
        Action<long>? progress,
        CancellationToken cancellation
    )
    {
        var joined = new SplitReading(threads, progress).TryRead(table, layout, cancellation);
        var parsed = joined ?? ParsedOffers.Read(table, layout, long.MaxValue, progress, cancellation);
        if (joined is { Parser.Buyers.IsRising: false })
        {
            // Each part had its own dictionary of buyers.
            Garbage.ReleaseAfter(parsed.Collector.Rows);
        }

        return new OfferReader(table, layout, parsed) { Threads = threads }.Finish(cancellation);
    }

    /// <summary>The steps that follow parsing.</summary>
    public OfferReading Finish(CancellationToken cancellation)
    {
        var step = layout.Rounding ?? parsed.Parser.Rounding.Step;
        var (built, far) = BuildAndScreen(step, cancellation);
        var usedBefore = ledger.Used;
        var (data, sources) = built ?? BuildWithout(far, step, cancellation);
        far.NoteKept(ledger);
        var wild = far.Values(table.Source, rowsSetAside: (int)(usedBefore - ledger.Used));
        int[] units = parsed.UnitOfRound is { } unitOf ? [.. sources.Rounds.Select(round => unitOf[round])] : [];
        data = data with { Traits = parsed.Traits.Of(units) };

        ControlEffect[] effects = [];
        if (parsed.Controls.Length > 0)
        {
            ControlTerm[] terms = [.. parsed.Controls.SelectMany(control => control.Terms(units))];
            (data, effects) = ControlRegression.Remove(data, units, terms, cancellation);
        }

        return new OfferReading(data, layout, ledger, step, effects)
        {
            LargestCommission = parsed.Parser.LargestCommission,
            Selection = parsed.Selection,
            Wild = wild,
            SizeAdvice = far.SizeAdvice,
        };
    }

    // If some buyers must be set aside, the data are not returned, so that two copies are never held at once.
    private ((OfferData, OfferSources)? Built, FarOffers Far) BuildAndScreen(
        double step,
        CancellationToken cancellation
    )
    {
        var (data, sources) = collector.Build(step, far: null, cancellation);
        RejectIfMostlyUnusable();
        var far = WildOffers.Find(data, sources, layout, Threads);
        return (far.LinesToSetAside.Count > 0 ? null : (data, sources), far);
    }

    private (OfferData, OfferSources) BuildWithout(FarOffers far, double step, CancellationToken cancellation)
    {
        ledger.ForgetBuyers();
        Garbage.CollectAfter(far.Left.Offers);
        return collector.Build(step, far, cancellation);
    }

    // A few unusable rows are a registry's noise. If most rows have the same fault, the layout is wrong.
    private void RejectIfMostlyUnusable()
    {
        (Irregularity Reason, string Text, string Remedy)[] faults =
        [
            (Irregularity.MissingOffer, $"{layout.Columns.Offer} is empty", "Check \"columns\" under \"data\"."),
            (
                Irregularity.OfferNotPositive,
                "an offer is zero or less",
                "It has no logarithm: set \"scale\": \"level\" under \"data\", and leave absent offers empty."
            ),
            (
                Irregularity.ExternalWithoutInitial,
                "an external offer has no initial one",
                "Check \"columns\" and \"where\" under \"data\"."
            ),
        ];
        var commonest = faults.MaxBy(fault => ledger.Tally(fault.Reason, setAside: true).Rows);
        var (rows, firstLine) = ledger.Tally(commonest.Reason, setAside: true);
        var isOnMostRows = 2 * rows > collector.Rows;
        if (isOnMostRows || ledger.Used == 0)
        {
            throw table.Error(
                firstLine,
                Invariant($"{commonest.Text}, as on {rows} of {collector.Rows} rows.\n{commonest.Remedy}")
            );
        }
    }
}
