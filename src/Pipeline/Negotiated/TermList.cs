using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>One key of the model that holds terms: a list of names, or names with coefficients.</summary>
internal sealed class TermList
{
    private readonly SettingsBlock model;
    private readonly string key;
    private readonly Dictionary<string, double> values = [];

    public TermList(SettingsBlock model, string key, NumberRange? range = null, bool hasConstant = false)
    {
        this.model = model;
        this.key = key;
        if (model.KindOf(key) == JsonValueKind.Object)
        {
            var block = model.Block(key);
            Names = [.. block.Keys()];
            values = Names.ToDictionary(name => name, name => block.Number(name, range));
        }
        else
        {
            Names = model.Texts(key);
        }

        if (hasConstant && !Names.Contains("constant"))
        {
            Names = ["constant", .. Names];
            values["constant"] = 0;
        }
    }

    public IReadOnlyList<string> Names { get; }

    public InputException Error(string term, string message) =>
        model.Error(key, $"has the term {Quoted.Text(term)}, {message}");

    public double Value(string term)
    {
        if (values.TryGetValue(term, out var value))
        {
            return value;
        }

        throw Error(
            term,
            "but no value for it, which this command needs. "
                + $"Write names with values, as in {{ {Quoted.Text(term)}: 0.1 }}."
        );
    }

    /// <summary>The coefficient as given. For one of a term's dummies, it is a normal draw with that spread.</summary>
    public double Coefficient(ExpandedTerm term, ulong seed)
    {
        var value = Value(term.Source);
        if (!term.IsDummy)
        {
            return value;
        }

        // The dummy's name picks its stream, so that adding another term does not change its draw.
        var seedOfName = seed;
        foreach (var letter in $"{key} {term.Term.Name}")
        {
            seedOfName = SeededRandom.Derive(seedOfName, letter);
        }

        return value * new SeededRandom(seedOfName).NextNormal();
    }
}
