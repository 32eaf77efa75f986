using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>The <c>simulate</c> block.</summary>
/// <param name="PriceError">The standard deviation of a normal error in each log price.</param>
internal sealed record SimulationSettings(int Markets, bool HasSearches, double PriceError)
{
    public static SimulationSettings Read(SettingsBlock simulate) =>
        new(
            simulate.Integer("markets", fallback: 200, min: 1, max: 100_000),
            simulate.Flag("searches", true),
            simulate.Number("priceError", 0, NumberRange.Between(0, 1))
        );
}
