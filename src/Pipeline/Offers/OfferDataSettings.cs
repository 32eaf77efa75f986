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
    /// <param name="usable">The only external offers that the protocol can use, if it cannot use any.</param>
    public OfferDataSettings(SettingsBlock root, RecordedRequests? usable)
    {
        Layout = OfferLayout.Plain with { Recorded = usable };
        if (root.OptionalBlock("data") is not { } data)
        {
            return;
        }

        var where = data.Block("where");
        RecordedRequests? recorded = data.Has("recorded")
            ? data.Choice(
                "recorded",
                null,
                ("all-requests", RecordedRequests.All),
                ("improved-only", RecordedRequests.ImprovedOnly),
                ("taken-only", RecordedRequests.TakenOnly)
            )
            : null;
        Layout = new OfferLayout
        {
            Columns = ReadColumns(data.Block("columns")),
            Where = [.. where.Keys().Select(column => new RowCondition(column, where.Values(column)))],
            Scale = new PriceScale(
                data.Flag("higherIsBetter", false),
                data.Choice("scale", "level", ("level", false), ("log", true))
            ),
            BuyerEffect = data.Flag("buyerEffect", false),
            Recorded = usable ?? recorded,
            Controls = data.Texts("controls"),
            Categorical = data.Texts("categorical"),
            Cluster = data.OptionalText("cluster"),
            Rounding = data.OptionalNumber("rounding", NumberRange.NotNegative),
        };
        if (Layout.BuyerEffect && Layout.Controls.Count > 0)
        {
            throw data.Error(
                "controls",
                "add nothing to \"buyerEffect\", which already takes out all that a buyer's offers share. Remove one of the two."
            );
        }

        if (Layout.Categorical.Except(Layout.Controls).FirstOrDefault() is { } stray)
        {
            throw data.Error(
                "categorical",
                $"lists {Quoted.Text(stray)}, which is not among the \"controls\". Add it there."
            );
        }
    }

    public OfferLayout Layout { get; }

    /// <summary>Reads the file, once for all stages, and lists its irregular rows in the run folder.</summary>
    public OfferReading Read(Stage stage)
    {
        if (reading is null)
        {
            reading = stage.Run.Read(table =>
                OfferReader.Read(table, Layout, rows => stage.Progress($"{rows} rows read"), stage.Cancellation)
            );
            IrregularRowsFile.Write(stage.Run.Folder, reading.Rows);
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

    private static OfferColumns ReadColumns(SettingsBlock block)
    {
        var (plain, perOffer) = (new OfferColumns(), block.Has("offer") | block.Has("isExternal"));
        if (
            ((string[])["initialOffer", "externalOffer"]).FirstOrDefault(key => block.Has(key) && perOffer) is { } mixed
        )
        {
            throw block.Error(
                mixed,
                "is for one row per buyer and firm, but \"offer\" and \"isExternal\" are for one row per offer. Keep one pair."
            );
        }

        Dictionary<string, string> roles = new(StringComparer.OrdinalIgnoreCase);
        return new OfferColumns
        {
            Buyer = Name("buyer", plain.Buyer),
            Firm = Name("firm", plain.Firm),
            Offer = perOffer ? Name("offer", "offer") : Name("initialOffer", plain.Offer),
            ExternalOffer = perOffer ? plain.ExternalOffer : Name("externalOffer", plain.ExternalOffer),
            IsExternal = perOffer ? Name("isExternal", "is_external") : null,
            Accepted = Optional("accepted"),
            Round = Optional("round"),
            CommissionPercent = Optional("commissionPercent"),
        };

        string? Optional(string key) => block.Has(key) ? Name(key, null) : null;

        string Name(string key, string? fallback) =>
            block.Text(key, fallback) is var name && roles.TryAdd(name, key)
                ? name
                : throw block.Error(
                    key,
                    $"is {Quoted.Text(name)}, which is already the column for \"{roles[name]}\". Give each its own."
                );
    }
}
