using Counteroffer.Data;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// What the user says of parameters under <c>estimate</c>: starts, bounds, and which are fixed. Each may be said of one
/// parameter, such as delta[A], or of its whole kind, delta. The full name comes first.
/// </summary>
internal sealed class ParameterWishes(OfferSpecification specification)
{
    /// <param name="parameter">The parameter with the data's start and the default bounds.</param>
    /// <param name="inModel">Its value under <c>model</c>, or NaN.</param>
    public Parameter Apply(Parameter parameter, double inModel)
    {
        var name = parameter.Name;
        var given = TryFind(specification.Start, name, out var start) ? start : inModel;
        if (IsFixed(name) && specification.Owns(name))
        {
            if (double.IsNaN(given))
            {
                throw new InputException(
                    $"estimate.fixed names {name}, which has no value. "
                        + "Give it one under \"model\" or \"estimate.start\"."
                );
            }

            return new Parameter(name, given) { IsFixed = true };
        }

        if (TryFind(specification.Bounds, name, out var bounds))
        {
            parameter = Bounded(parameter, bounds.Lower, bounds.Upper);
        }

        var wanted = double.IsNaN(given) ? parameter.Start : given;
        return parameter with { Start = Math.Clamp(wanted, parameter.Lower, parameter.Upper) };
    }

    public bool IsFixed(string name) => specification.Fixed.Any(pattern => Covers(pattern, name));

    /// <summary>Refuses any name that is not among these parameters, or among those that were pooled.</summary>
    public void CheckNames(IReadOnlyList<Parameter> parameters, IReadOnlyList<PooledParameter> pooled)
    {
        string[] known = [.. parameters.Select(one => one.Name), .. pooled.Select(one => one.Name)];
        Check("fixed", specification.Fixed);
        Check("start", specification.Start.Keys);
        Check("bounds", specification.Bounds.Keys);

        // Equal firms without an outside option have no delta, but a pipeline that names it is not wrong.
        void Check(string key, IEnumerable<string> names)
        {
            foreach (var name in names)
            {
                var isCheckedElsewhere =
                    !specification.Owns(name) || specification.BySegment.Contains(Parameter.KindOf(name));
                if (name != "delta" && !isCheckedElsewhere && !known.Any(one => Covers(name, one)))
                {
                    var list = string.Join(", ", known);
                    throw new InputException(
                        $"estimate.{key} names \"{name}\", which is not a parameter here. They are: {list}."
                    );
                }
            }
        }
    }

    private static Parameter Bounded(Parameter parameter, double lower, double upper)
    {
        // Some default bounds only guard the search, and the user's may go beyond them. The others are the model's.
        var isGuard = Parameter.KindOf(parameter.Name) is "alpha" or "shopperAlpha" or "costSd" or "costNews";
        lower = isGuard && lower > 0 ? lower : Math.Max(lower, parameter.Lower);
        upper = isGuard && double.IsFinite(upper) ? upper : Math.Min(upper, parameter.Upper);
        if (!(lower < upper))
        {
            var (from, to) = Contrast.Of(lower, upper, digits: 4);
            throw new InputException(
                $"estimate.bounds leaves {parameter.Name} no room: "
                    + $"it would have to lie between {from} and {to}. Widen them."
            );
        }

        return parameter with
        {
            Lower = lower,
            Upper = upper,
        };
    }

    private static bool Covers(string pattern, string name) => pattern == name || pattern == Parameter.KindOf(name);

    private static bool TryFind<T>(IReadOnlyDictionary<string, T> byName, string name, out T value)
        where T : struct =>
        byName.TryGetValue(name, out value) || byName.TryGetValue(Parameter.KindOf(name), out value);
}
