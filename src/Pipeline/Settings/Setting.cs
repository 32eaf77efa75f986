using System.Globalization;
using System.Text.Json;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Settings;

/// <summary>One JSON value of a pipeline, with the place where it stands, such as line 7 and "model.firms[0].count".</summary>
internal sealed record Setting(string File, int Line, string Path, JsonValueKind Kind)
{
    /// <summary>Its key in the enclosing object.</summary>
    public string Key { get; init; } = "";

    /// <summary>A string's content, or a number or flag as it was written.</summary>
    public string Text { get; init; } = "";

    /// <summary>An object's members or a list's items.</summary>
    public IReadOnlyList<Setting> Children { get; init; } = [];

    public string PathOf(string key) => Path.Length == 0 ? key : $"{Path}.{key}";

    public InputException Error(string message) =>
        new($"{File}, line {Line}: {(Path.Length == 0 ? "the pipeline" : Path)} {message}");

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

        return range is null || range.Contains(value) ? value : throw MustBe(range.Wording);
    }

    public long AsInteger(long min, long max)
    {
        // As a decimal, 1e4 and 200.0 pass and no digit of a long seed is lost.
        var rough = AsNumber(null);
        var fits = decimal.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value);
        if (fits && !decimal.IsInteger(value))
        {
            throw MustBe("a whole number");
        }

        return fits && value >= min && value <= max
            ? (long)value
            : throw MustBe(
                rough < min
                    ? FormattableString.Invariant($"at least {min}")
                    : FormattableString.Invariant($"at most {max}")
            );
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

        return string.IsNullOrWhiteSpace(Text) || Text.Contains('\0')
            ? throw MustBe("text that is not blank and has no null character")
            : Text;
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
