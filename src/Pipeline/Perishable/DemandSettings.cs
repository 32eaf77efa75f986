using Counteroffer.Data;
using Counteroffer.Data.Perishable;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>The keys under <c>estimate</c> and <c>data</c> that say which demand is estimated, and from what.</summary>
internal sealed class DemandSettings
{
    // Unless "alphaDays" is given, the season has at most this many runs of days, each with its own α.
    private const int AlphaRuns = 5;

    private static readonly (string Key, ExtraUse Use)[] ExtraKeys =
    [
        ("covariates", ExtraUse.Covariate),
        ("fixedEffects", ExtraUse.FixedEffect),
        ("arrivalEffects", ExtraUse.ArrivalEffect),
        ("instruments", ExtraUse.Instrument),
    ];

    private readonly SettingsBlock estimate;
    private readonly int arrivalDegree;
    private readonly int? alphaDays;
    private readonly bool isNested;

    // Null leaves it to the data.
    private readonly bool? usesSearches;

    public DemandSettings(SettingsBlock root)
    {
        estimate = root.Block("estimate");
        arrivalDegree = estimate.Integer("arrivalDegree", fallback: 3, min: 0, max: 8);
        alphaDays = estimate.OptionalInteger("alphaDays", min: 1, max: PerishableModelSettings.MostPeriods);
        isNested = estimate.Flag("nested", true);
        ArrivalsPerSearch = estimate.Number("arrivalsPerSearch", 1, NumberRange.Between(1, 10_000));
        usesSearches = estimate.Choice<bool?>(
            "arrivalsFrom",
            "auto",
            ("auto", null),
            ("searches", true),
            ("prices", false)
        );
        HasControlFunction = estimate.Flag("controlFunction", false);
        Reading = root.Has("data") ? ReadData(root.Block("data")) : BookingOptions.Plain;
    }

    public double ArrivalsPerSearch { get; }

    public bool HasControlFunction { get; }

    public BookingOptions Reading { get; }

    /// <summary>The shape of demand for some markets by themselves, without shifters.</summary>
    /// <param name="sellers">Their firms and goods, in days.</param>
    /// <param name="hasSearches">Whether searches were recorded.</param>
    public DemandShape Shape(Season sellers, bool hasSearches)
    {
        if (usesSearches == true && !hasSearches)
        {
            throw estimate.Error(
                "arrivalsFrom",
                "is \"searches\", but the data have none. Name their column as \"searches\" under \"columns\" in "
                    + "\"data\", or remove this key."
            );
        }

        var fromSearches = usesSearches ?? hasSearches;
        if (HasControlFunction && !fromSearches)
        {
            throw estimate.Error(
                "controlFunction",
                "needs searches. Without them prices are taken as optimal for a demand that the data show in full, "
                    + "so they cannot also follow one that is hidden. Give searches, or remove this key."
            );
        }

        var usualAlphaDays = (sellers.Periods.Count + AlphaRuns - 1) / AlphaRuns;

        // With one good, σ has no effect on demand.
        var hasNest = isNested && sellers.Goods.Count > 1;
        return new DemandShape(arrivalDegree, alphaDays ?? usualAlphaDays, hasNest, ArrivalsPerSearch)
        {
            Sellers = fromSearches ? null : sellers,
        };
    }

    private BookingOptions ReadData(SettingsBlock data)
    {
        List<ExtraColumn> extras = [];
        foreach (var (key, use) in ExtraKeys)
        {
            foreach (var name in data.Texts(key))
            {
                // One column may shift both tastes and arrivals, as the paper's departure dates do.
                var twin = extras.Find(other =>
                    other.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
                    && (other.Use, use) != (ExtraUse.FixedEffect, ExtraUse.ArrivalEffect)
                );
                if (twin is not null)
                {
                    throw data.Error(key, $"has {Quoted.Text(name)}, which is listed already. List it once.");
                }

                extras.Add(new ExtraColumn(name, use));
            }
        }

        if (!HasControlFunction && extras.Any(extra => extra.Use == ExtraUse.Instrument))
        {
            throw data.Error(
                "instruments",
                "serve the control function. Set \"controlFunction\": true under \"estimate\"."
            );
        }

        return new BookingOptions(data.OptionalFlag("daysCountDown"), extras);
    }
}
