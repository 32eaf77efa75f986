using System.Globalization;
using System.Text.Json;
using Counteroffer.Data;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Settings;

/// <summary>
/// One JSON value of a pipeline, with the place where it stands, such as line 7 and "model.firms[0].count".
/// </summary>
internal sealed record Setting(string File, int Line, string Path, JsonValueKind Kind)
{
    /// <summary>Its key in the enclosing object.</summary>
    public string Key { get; init; } = "";

    /// <summary>A string's content, or a number or flag as it was written.</summary>
    public string Text { get; init; } = "";

    /// <summary>An object's members or a list's items.</summary>
    public IReadOnlyList<Setting> Children { get; init; } = [];

    public string PathOf(string key) => Path.Length == 0 ? key : $"{Path}.{key}";

    public InputException Error(string message)
    {
        var subject = Path.Length == 0 ? "the pipeline" : Path;
        return new InputException($"{File}, line {Line}: {subject} {message}");
    }

    public InputException MustBe(string wording) => Error($"is {Describe()}, but must be {wording}.");

    public double AsNumber(NumberRange? range)
    {
        if (Kind != JsonValueKind.Number)
        {
            throw MustBe(Kind == JsonValueKind.String ? "a number, without quotes" : "a number");
        }

        var value = double.Parse(Text, CultureInfo.InvariantCulture);
        if (!double.IsFinite(value))
        {
            throw MustBe("a finite number");
        }

        if (range is not null && !range.Contains(value))
        {
            throw MustBe(range.Wording);
        }

        return value;
    }

    public long AsInteger(long min, long max)
    {
        var approximate = AsNumber(range: null);

        // Read as a decimal, 1e4 and 200.0 are whole numbers, and no digit of a long seed is lost.
        var fitsDecimal = decimal.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var exact);
        if (fitsDecimal && !decimal.IsInteger(exact))
        {
            throw MustBe("a whole number");
        }

        if (fitsDecimal && exact >= min && exact <= max)
        {
            return (long)exact;
        }

        throw MustBe(approximate < min ? Invariant($"at least {min}") : Invariant($"at most {max}"));
    }

    public bool AsFlag() =>
        Kind switch
        {
            JsonValueKind.True => true,
            JsonValueKind.False => false,
            _ => throw MustBe(Kind == JsonValueKind.String ? "true or false, without quotes" : "true or false"),
        };

    public string AsText()
    {
        if (Kind != JsonValueKind.String)
        {
            throw MustBe("text in quotes");
        }

        if (string.IsNullOrWhiteSpace(Text) || Text.Contains('\0'))
        {
            throw MustBe("text that is not blank and has no null character");
        }

        return Text;
    }

    public IReadOnlyList<Setting> AsList() => Kind == JsonValueKind.Array ? Children : throw MustBe("a list in [ ]");

    private string Describe() =>
        Kind switch
        {
            JsonValueKind.Object => "a block",
            JsonValueKind.Array => "a list",
            JsonValueKind.String => Quoted.Text(Text),
            _ => Text,
        };
}
