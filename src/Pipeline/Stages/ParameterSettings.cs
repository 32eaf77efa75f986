using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>The keys of the <c>estimate</c> block that name parameters.</summary>
internal sealed record ParameterSettings(
    IReadOnlyList<string> Fixed,
    IReadOnlyDictionary<string, double> Start,
    IReadOnlyDictionary<string, (double Lower, double Upper)> Bounds
)
{
    /// <param name="estimate">The block.</param>
    /// <param name="rangeOf">The values that the model allows a kind of parameter.</param>
    public static ParameterSettings Read(SettingsBlock estimate, Func<string, NumberRange?> rangeOf)
    {
        var (start, bounds) = (estimate.Block("start"), estimate.Block("bounds"));
        var values = start
            .Keys()
            .ToDictionary(name => name, name => start.Number(name, rangeOf(Parameter.KindOf(name))));
        string[] held;
        if (estimate.KindOf("fixed") == JsonValueKind.Object)
        {
            var block = estimate.Block("fixed");
            held = [.. block.Keys()];

            // A start value for one parameter must not outrank the value at which its whole kind is fixed.
            values = values.Where(value => !held.Contains(Parameter.KindOf(value.Key))).ToDictionary();
            Array.ForEach(held, name => values[name] = block.Number(name, rangeOf(Parameter.KindOf(name))));
        }
        else
        {
            held = estimate.Texts("fixed");
        }

        return new ParameterSettings(held, values, bounds.Ranges());
    }

    /// <summary>A parameter with the user's start, bounds and fixed value. A name without brackets stands for all of its kind.</summary>
    public Parameter Apply(Parameter parameter) => Apply(parameter, null);

    /// <summary>The same where the <c>model</c> block may give a value, which is the start unless this block gives another.</summary>
    public Parameter Apply(Parameter parameter, double? modelValue)
    {
        var (name, kind) = (parameter.Name, Parameter.KindOf(parameter.Name));
        var given = Start.TryGetValue(name, out var start) || Start.TryGetValue(kind, out start) ? start : modelValue;
        if (Fixed.Contains(name) || Fixed.Contains(kind))
        {
            return given is { } value
                ? new Parameter(name, value) { IsFixed = true }
                : throw new InputException(
                    $"estimate.fixed names {name}, which has no value. Write it as {{ \"{name}\": VALUE }}."
                );
        }

        if (Bounds.TryGetValue(name, out var bounds) || Bounds.TryGetValue(kind, out bounds))
        {
            parameter = parameter with
            {
                Lower = Math.Max(bounds.Lower, parameter.Lower),
                Upper = Math.Min(bounds.Upper, parameter.Upper),
            };
        }

        return parameter.Lower < parameter.Upper
            ? parameter with
            {
                Start = Math.Clamp(given ?? parameter.Start, parameter.Lower, parameter.Upper),
            }
            : throw new InputException(
                $"estimate.bounds leaves {name} no room within the values that the model allows. Widen them."
            );
    }

    /// <summary>Refuses a name that is no parameter's, nor a kind of them.</summary>
    public void CheckNames(IReadOnlyList<Parameter> parameters)
    {
        if (
            Fixed
                .Concat(Start.Keys)
                .Concat(Bounds.Keys)
                .FirstOrDefault(name => !parameters.Any(p => p.Name == name || Parameter.KindOf(p.Name) == name)) is
            { } stray
        )
        {
            throw new InputException(
                $"\"estimate\" names {Quoted.Text(stray)}, which is not a parameter here. They are: {string.Join(", ", parameters.Select(p => p.Name))}."
            );
        }
    }
}
