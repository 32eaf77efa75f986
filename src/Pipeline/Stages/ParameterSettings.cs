using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Pipeline.Segments;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>
/// The keys of the <c>estimate</c> block that name parameters. A name such as "delta[A]" stands for one parameter, and
/// its kind, "delta", for all that are so named.
/// </summary>
/// <param name="Fixed">The parameters that are not estimated.</param>
/// <param name="Start">Where the search starts, or the value at which a parameter is fixed.</param>
/// <param name="Bounds">The user's bounds, which can only narrow the model's.</param>
internal sealed record ParameterSettings(
    IReadOnlyList<string> Fixed,
    IReadOnlyDictionary<string, double> Start,
    IReadOnlyDictionary<string, (double Lower, double Upper)> Bounds
)
{
    /// <summary>Every name that the three keys use.</summary>
    public IEnumerable<string> Names => Fixed.Concat(Start.Keys).Concat(Bounds.Keys);

    // The kinds that vary by segment. Their names are checked once all segments' parameters are known.
    private IReadOnlySet<string> BySegment { get; init; } = new HashSet<string>();

    /// <param name="estimate">The block.</param>
    /// <param name="rangeOf">The values that the model allows a kind of parameter.</param>
    public static ParameterSettings Read(SettingsBlock estimate, Func<string, NumberRange?> rangeOf)
    {
        double ValueIn(SettingsBlock block, string name) => block.Number(name, rangeOf(Parameter.KindOf(name)));

        var start = estimate.Block("start");
        var bounds = estimate.Block("bounds");
        var values = start.Keys().ToDictionary(name => name, name => ValueIn(start, name));

        // "fixed" is either a list of names or a map from names to values.
        string[] fixedNames;
        if (estimate.KindOf("fixed") == JsonValueKind.Object)
        {
            var fixedValues = estimate.Block("fixed");
            fixedNames = [.. fixedValues.Keys()];

            // A start value for one parameter must not outrank the value at which its whole kind is fixed.
            values = values.Where(value => !fixedNames.Contains(Parameter.KindOf(value.Key))).ToDictionary();
            foreach (var name in fixedNames)
            {
                values[name] = ValueIn(fixedValues, name);
            }
        }
        else
        {
            fixedNames = estimate.Texts("fixed");
        }

        return new ParameterSettings(fixedNames, values, bounds.Ranges())
        {
            BySegment = SegmentSettings.KindsIn(estimate),
        };
    }

    /// <summary>
    /// A parameter with the user's start, bounds and fixed value. A name without brackets stands for all of its kind.
    /// </summary>
    public Parameter Apply(Parameter parameter) => Apply(parameter, null);

    /// <summary>
    /// The same where the <c>model</c> block may give a value, which is the start unless this block gives another.
    /// </summary>
    public Parameter Apply(Parameter parameter, double? modelValue)
    {
        var name = parameter.Name;
        var given = Lookup(Start, name) ?? modelValue;
        if (Fixed.Contains(name) || Fixed.Contains(Parameter.KindOf(name)))
        {
            if (given is not { } value)
            {
                throw new InputException(
                    $"estimate.fixed names {name}, which has no value. Write it as {{ \"{name}\": VALUE }}."
                );
            }

            return new Parameter(name, value) { IsFixed = true };
        }

        if (Lookup(Bounds, name) is { } bounds)
        {
            parameter = parameter with
            {
                Lower = Math.Max(bounds.Lower, parameter.Lower),
                Upper = Math.Min(bounds.Upper, parameter.Upper),
            };
        }

        var hasRoom = parameter.Lower < parameter.Upper;
        if (!hasRoom)
        {
            throw new InputException(
                $"estimate.bounds leaves {name} no room within the values that the model allows. Widen them."
            );
        }

        var start = Math.Clamp(given ?? parameter.Start, parameter.Lower, parameter.Upper);
        return parameter with { Start = start };
    }

    /// <summary>Refuses a name that is no parameter's, nor a kind of them.</summary>
    public void CheckNames(IReadOnlyList<Parameter> parameters)
    {
        foreach (var name in Names.Where(name => !BySegment.Contains(Parameter.KindOf(name))))
        {
            if (!parameters.Any(other => other.Name == name || Parameter.KindOf(other.Name) == name))
            {
                throw Unknown(name, parameters);
            }
        }
    }

    public static InputException Unknown(string name, IEnumerable<Parameter> parameters) =>
        new(
            $"\"estimate\" names {Quoted.Text(name)}, which is not a parameter here. "
                + $"They are: {string.Join(", ", parameters.Select(parameter => parameter.Name))}."
        );

    /// <summary>What is set for this very parameter, or else for its kind, or else null.</summary>
    private static T? Lookup<T>(IReadOnlyDictionary<string, T> settings, string name)
        where T : struct
    {
        if (settings.TryGetValue(name, out var own))
        {
            return own;
        }

        return settings.TryGetValue(Parameter.KindOf(name), out var ofKind) ? ofKind : null;
    }
}
