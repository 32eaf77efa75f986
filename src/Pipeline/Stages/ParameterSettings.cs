using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>The keys of the <c>estimate</c> block that name parameters.</summary>
internal sealed record ParameterSettings(
    IReadOnlyList<string> Fixed, IReadOnlyDictionary<string, double> Start, IReadOnlyDictionary<string, (double Lower, double Upper)> Bounds)
{
    /// <param name="estimate">The block.</param>
    /// <param name="rangeOf">The values that the model allows a parameter.</param>
    public static ParameterSettings Read(SettingsBlock estimate, Func<string, NumberRange?> rangeOf)
    {
        var (start, bounds) = (estimate.Block("start"), estimate.Block("bounds"));
        var values = start.Keys().ToDictionary(name => name, name => start.Number(name, rangeOf(name)));
        string[] held;
        if (estimate.KindOf("fixed") == JsonValueKind.Object)
        {
            var block = estimate.Block("fixed");
            held = [.. block.Keys()];
            Array.ForEach(held, name => values[name] = block.Number(name, rangeOf(name)));
        }
        else
        {
            held = estimate.Texts("fixed");
        }

        return new ParameterSettings(held, values, bounds.Ranges());
    }

    /// <summary>A parameter with the user's start, bounds and fixed value. A name without brackets stands for all of its kind.</summary>
    public Parameter Apply(Parameter parameter)
    {
        var (name, kind) = (parameter.Name, parameter.Name.Split('[')[0]);
        var isGiven = Start.TryGetValue(name, out var start) || Start.TryGetValue(kind, out start);
        if (Fixed.Contains(name) || Fixed.Contains(kind))
        {
            return isGiven ? new Parameter(name, start) { IsFixed = true }
                : throw new InputException($"estimate.fixed names {name}, which has no value. Write it as {{ \"{name}\": VALUE }}.");
        }

        if (Bounds.TryGetValue(name, out var bounds) || Bounds.TryGetValue(kind, out bounds))
        {
            parameter = parameter with { Lower = Math.Max(bounds.Lower, parameter.Lower), Upper = Math.Min(bounds.Upper, parameter.Upper) };
        }

        return parameter.Lower < parameter.Upper
            ? parameter with { Start = Math.Clamp(isGiven ? start : parameter.Start, parameter.Lower, parameter.Upper) }
            : throw new InputException($"estimate.bounds leaves {name} no room within the values that the model allows. Widen them.");
    }

    /// <summary>Refuses a name that is no parameter's, nor a kind of them.</summary>
    public void CheckNames(IReadOnlyList<Parameter> parameters)
    {
        if (Fixed.Concat(Start.Keys).Concat(Bounds.Keys).FirstOrDefault(name => !parameters.Any(p => p.Name == name || p.Name.Split('[')[0] == name)) is { } stray)
        {
            throw new InputException($"\"estimate\" names {Quoted.Text(stray)}, which is not a parameter here. They are: {string.Join(", ", parameters.Select(p => p.Name))}.");
        }
    }
}
