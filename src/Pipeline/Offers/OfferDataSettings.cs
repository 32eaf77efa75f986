using Counteroffer.Data;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The "data" block of an offer study, and the offers that it leads to.</summary>
internal sealed class OfferDataSettings
{
    private OfferReading? reading;

    /// <param name="root">The pipeline.</param>
    /// <param name="usable">Which external offers the protocol needs to be recorded; null if any will do.</param>
    public OfferDataSettings(SettingsBlock root, RecordedRequests? usable)
    {
        Layout = OfferLayout.Plain with { Recorded = usable };
        if (root.OptionalBlock("data") is not { } data)
        {
            return;
        }

        var recorded = ReadRecorded(data);
        Layout = new OfferLayout
        {
            Columns = ReadColumns(data.Block("columns")),
            Rules = RowSettings.Read(root, roles: []),
            Scale = ReadScale(data),
            BuyerEffect = data.Flag("buyerEffect", false),
            Recorded = usable ?? recorded,
            Controls = data.Texts("controls"),
            Categorical = data.Texts("categorical"),

            Rounding = data.OptionalNumber("rounding", NumberRange.NotNegative),
        };
        CheckControls(data, Layout);
    }

    public OfferLayout Layout { get; }

    /// <summary>Reads the file, once for all stages, and lists its irregular rows in the run folder.</summary>
    public OfferReading Read(Stage stage)
    {
        if (reading is null)
        {
            void Report(long rows) => stage.Progress($"{rows} rows read");
            var layout = Layout with { SetsWildAside = stage.Run.SetsWildAside };
            reading = stage.ReadRows(layout.Rules, (table, rules) =>
                OfferReader.ReadOnThreads(
                    table,
                    layout with
                    {
                        Rules = rules,
                    },
                    stage.Run.Threads,
                    Report,
                    stage.Cancellation
                )
            );
            IrregularRowsFile.Write(stage.Run.Folder, reading.Rows);
            stage.ListRows(reading.Selection, reading.Wild);
            Garbage.ReleaseAfter(reading.Data.Prices.Length);
        }

        return reading;
    }

    public IEnumerable<string> Warnings(Stage stage) => Read(stage).Warnings(IrregularRowsFile.Name);

    public Recording Recording(double buyerEffectSd, bool choices) =>
        new(Layout.Scale, buyerEffectSd, Layout.Rounding ?? 0, Layout.Recorded ?? RecordedRequests.All, choices);

    /// <summary>Writes simulated offers so that this block reads them.</summary>
    public void Write(Stage stage, string path, OfferData data, Recording recording)
    {
        var recorded = recording.Apply(data, SeededRandom.Derive(stage.Seed, Streams.Recording));
        if (stage.Run.HasData)
        {
            OfferWriter.Write(path, recorded, Layout, stage.Run.TableOptions.Separator ?? ',', stage.Cancellation);
        }
        else
        {
            OfferWriter.Write(path, recorded, stage.Cancellation);
        }
    }

    private static RecordedRequests? ReadRecorded(SettingsBlock data)
    {
        if (!data.Has("recorded"))
        {
            return null;
        }

        return data.Choice(
            "recorded",
            fallback: null,
            ("all-requests", RecordedRequests.All),
            ("improved-only", RecordedRequests.ImprovedOnly),
            ("taken-only", RecordedRequests.TakenOnly)
        );
    }

    private static PriceScale ReadScale(SettingsBlock data)
    {
        var higherIsBetter = data.Flag("higherIsBetter", false);
        var inLogs = data.Choice("scale", "level", ("level", false), ("log", true));
        return new PriceScale(higherIsBetter, inLogs);
    }

    private static void CheckControls(SettingsBlock data, OfferLayout layout)
    {
        if (layout.BuyerEffect && layout.Controls.Count > 0)
        {
            throw data.Error(
                "controls",
                "add nothing to \"buyerEffect\", which already takes out all that a buyer's offers share. "
                    + "Remove one of the two."
            );
        }

        if (layout.Categorical.Except(layout.Controls).FirstOrDefault() is { } stray)
        {
            throw data.Error(
                "categorical",
                $"lists {Quoted.Text(stray)}, which is not among the \"controls\". Add it there."
            );
        }
    }

    private static OfferColumns ReadColumns(SettingsBlock block)
    {
        var rowPerOffer = HasRowPerOffer(block);
        Dictionary<string, string> keyOfColumn = new(StringComparer.OrdinalIgnoreCase);

        string Column(string key, string? fallback)
        {
            var name = block.Text(key, fallback);
            if (!keyOfColumn.TryAdd(name, key))
            {
                throw block.Error(
                    key,
                    $"is {Quoted.Text(name)}, which is already the column for \"{keyOfColumn[name]}\". "
                        + "Give each its own."
                );
            }

            return name;
        }

        string? OptionalColumn(string key) => block.Has(key) ? Column(key, fallback: null) : null;

        var usual = new OfferColumns();
        return new OfferColumns
        {
            Buyer = Column("buyer", usual.Buyer),
            Firm = Column("firm", usual.Firm),
            Offer = rowPerOffer ? Column("offer", "offer") : Column("initialOffer", usual.Offer),
            ExternalOffer = rowPerOffer ? usual.ExternalOffer : Column("externalOffer", usual.ExternalOffer),
            IsExternal = rowPerOffer ? Column("isExternal", "is_external") : null,
            Accepted = OptionalColumn("accepted"),
            Round = OptionalColumn("round"),
            CommissionPercent = OptionalColumn("commissionPercent"),
        };
    }

    /// <summary>Whether the keys speak of one row for each offer, and not of one for each buyer and firm.</summary>
    private static bool HasRowPerOffer(SettingsBlock block)
    {
        // All four keys are asked for, because asking is what makes a key known.
        var hasOffer = block.Has("offer");
        var hasIsExternal = block.Has("isExternal");
        var rowPerOffer = hasOffer || hasIsExternal;
        string[] keysOfOtherLayout = ["initialOffer", "externalOffer"];
        foreach (var key in keysOfOtherLayout)
        {
            if (block.Has(key) && rowPerOffer)
            {
                throw block.Error(
                    key,
                    "is for one row per buyer and firm, but \"offer\" and \"isExternal\" are for one row per offer. "
                        + "Keep one pair."
                );
            }
        }

        return rowPerOffer;
    }
}
