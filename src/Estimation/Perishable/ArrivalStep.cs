using Counteroffer.Data;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Segments;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The first step for one or more segments: one <see cref="SearchRegression"/> for each set of arrivals.
/// </summary>
internal sealed class ArrivalStep : Derivation
{
    private readonly List<(int Place, double Value)> coefficients = [];

    public ArrivalStep(BookingLikelihood[] parts, SegmentedParameters map)
    {
        foreach (var sharing in parts.Index().GroupBy(part => map.PlacesOf(part.Index)[part.Item.Map.Arrivals]))
        {
            var (s, first) = sharing.First();
            var fit = new SearchRegression([.. sharing.Select(part => part.Item.Data)], first.Shape, first.Map);
            foreach (var (place, value) in map.PlacesOf(s).Skip(first.Map.Arrivals).Zip(fit.Coefficients))
            {
                RequireFree(map.List[place], value);
                coefficients.Add((place, value));
            }
        }
    }

    /// <summary>
    /// Refuses a wish that an arrival coefficient should not have the value which the searches give it.
    /// </summary>
    public static void RequireFree(Parameter asked, double value)
    {
        if (asked.IsFixed || value < asked.Lower || value > asked.Upper)
        {
            throw new InputException(
                $"{asked.Name} cannot be fixed or bounded, since it follows from the searches. "
                    + "Leave it free, and change the degree of arrivals or the arrivals per search instead."
            );
        }
    }

    public override Derived Solve(double[] values, Derived? near, int threads)
    {
        double[] filled = [.. values];
        foreach (var (place, value) in coefficients)
        {
            filled[place] = value;
        }

        return new Derived(filled);
    }
}
