using Counteroffer.Model.Costs;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Reads a firm's <c>cost</c> block.</summary>
internal static class CostSettings
{
    /// <param name="block">The block.</param>
    /// <param name="number">Reads a number that may be absent, as NaN.</param>
    public static CostDistribution Read(
        SettingsBlock block,
        Func<SettingsBlock, string, NumberRange?, double> number
    ) =>
        block.Choice<Func<CostDistribution>>(
            "distribution",
            "normal",
            ("normal", () => new NormalCost(number(block, "mean", null), number(block, "sd", NumberRange.Positive))),
            ("lognormal", () =>
                new LognormalCost(
                    number(block, "mean", NumberRange.Positive),
                    number(block, "sd", NumberRange.Positive)
                )
            ),
            ("uniform", () =>
                block.Has("min") | block.Has("max")
                    ? Uniform(block)
                    : TabulatedCost.Uniform(0, 1) with
                    {
                        Mean = number(block, "mean", null),
                        Sd = number(block, "sd", NumberRange.Positive),
                    }
            ),
            ("quantiles", () => Quantiles(block)),
            ("sinh-arcsinh", () =>
                new SinhArcsinhCost(
                    number(block, "mean", null),
                    number(block, "sd", NumberRange.Positive),
                    block.Number("skew", 0, SpecificationSettings.RangeOf("costSkew")),
                    block.Number("tail", 0, SpecificationSettings.RangeOf("costTail"))
                )
            )
        )();

    private static TabulatedCost Uniform(SettingsBlock block)
    {
        var lowest = block.Number("min");
        return TabulatedCost.Uniform(lowest, block.Number("max", NumberRange.Above(lowest)));
    }

    private static TabulatedCost Quantiles(SettingsBlock block)
    {
        var values = block.Numbers("values");
        if (values.Length < 2 || !Rises(values))
        {
            throw block.Error("values", "must be two or more costs, each above the one before.");
        }

        var probabilities = block.Numbers(
            "probabilities",
            [.. values.Select((_, i) => i / (values.Length - 1.0))],
            NumberRange.Share
        );
        return probabilities is [0, .., 1] && probabilities.Length == values.Length && Rises(probabilities)
            ? TabulatedCost.FromQuantiles(probabilities, values)
            : throw block.Error(
                "probabilities",
                $"must rise from 0 to 1, with one entry for each of the {values.Length} values."
            );
    }

    private static bool Rises(double[] values) => values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);
}
