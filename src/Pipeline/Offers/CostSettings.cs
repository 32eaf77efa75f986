using Counteroffer.Model.Costs;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Reads a firm's <c>cost</c> block.</summary>
/// <param name="block">The block.</param>
/// <param name="numbers">Reads the numbers that may be left out to be estimated.</param>
internal sealed class CostSettings(SettingsBlock block, EstimableNumbers numbers)
{
    public CostDistribution Read()
    {
        var readChosen = block.Choice<Func<CostDistribution>>(
            "distribution",
            "normal",
            ("normal", Normal),
            ("lognormal", Lognormal),
            ("uniform", Uniform),
            ("quantiles", Quantiles),
            ("sinh-arcsinh", SinhArcsinh)
        );
        return readChosen();
    }

    private static bool Rises(double[] values) => values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);

    private double Mean(NumberRange? range = null) => numbers.Read(block, "mean", range);

    private double Sd() => numbers.Read(block, "sd", NumberRange.Positive);

    private NormalCost Normal() => new(Mean(), Sd());

    private LognormalCost Lognormal() => new(Mean(NumberRange.Positive), Sd());

    private SinhArcsinhCost SinhArcsinh()
    {
        var mean = Mean();
        var sd = Sd();
        var skew = block.Number("skew", 0, SpecificationSettings.RangeOf("costSkew"));
        var tail = block.Number("tail", 0, SpecificationSettings.RangeOf("costTail"));
        return new SinhArcsinhCost(mean, sd, skew, tail);
    }

    // A uniform cost is given by its ends, or else by its mean and standard deviation.
    private TabulatedCost Uniform()
    {
        // Both keys are asked for, because asking is what makes a key known.
        var hasMin = block.Has("min");
        var hasMax = block.Has("max");
        if (!hasMin && !hasMax)
        {
            return TabulatedCost.Uniform(0, 1) with { Mean = Mean(), Sd = Sd() };
        }

        var lowest = block.Number("min");
        var highest = block.Number("max", NumberRange.Above(lowest));
        return TabulatedCost.Uniform(lowest, highest);
    }

    private TabulatedCost Quantiles()
    {
        var values = block.Numbers("values");
        if (values.Length < 2 || !Rises(values))
        {
            throw block.Error("values", "must be two or more costs, each above the one before.");
        }

        double[] evenlySpaced = [.. values.Select((_, i) => i / (values.Length - 1.0))];
        var probabilities = block.Numbers("probabilities", evenlySpaced, NumberRange.Share);
        var risesFromZeroToOne = probabilities is [0, .., 1] && Rises(probabilities);
        if (!risesFromZeroToOne || probabilities.Length != values.Length)
        {
            throw block.Error(
                "probabilities",
                $"must rise from 0 to 1, with one entry for each of the {values.Length} values."
            );
        }

        return TabulatedCost.FromQuantiles(probabilities, values);
    }
}
