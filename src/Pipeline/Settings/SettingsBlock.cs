using System.Text.Json;
using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Settings;

/// <summary>
/// Reads one JSON object of a pipeline. A getter without a fallback requires its key, and a JSON null counts as absent.
/// The block remembers what it was asked, so the code that reads the settings is also the list of known keys.
/// </summary>
/// <remarks>
/// This file reads single values and inner blocks. SettingsBlock.Lists.cs reads lists and maps, and
/// SettingsBlock.Account.cs gives an account of what was read.
/// </remarks>
internal sealed partial class SettingsBlock
{
    private readonly Setting self;

    // The keys that were asked for, in order, whether or not the user gave them.
    private readonly List<string> asked = [];

    // The blocks that were opened from this one, by key: alone, in a list of blocks, or in a list among numbers.
    private readonly Dictionary<string, SettingsBlock> blocks = [];
    private readonly Dictionary<string, SettingsBlock[]> lists = [];
    private readonly Dictionary<string, SettingsBlock[]> mixedLists = [];

    // For each key that was read, the value that it came to, and the value that it would have if it were left out.
    private readonly JsonObject resolved = [];
    private readonly Dictionary<string, JsonNode?> fallbacks = [];

    // Whether the block means something by being there, even if it is empty.
    private bool presenceMatters;

    // Whether the user chooses the names of its keys.
    private bool freeForm;

    private SettingsBlock(Setting self)
    {
        if (self.Kind != JsonValueKind.Object)
        {
            throw self.MustBe("a block in { }");
        }

        this.self = self;
    }

    public static SettingsBlock Parse(string json, string file) => new(SettingsParser.Parse(json, file));

    /// <summary>
    /// Whether the user gave the key. Asking makes it a known key, but only a getter checks and records its value.
    /// </summary>
    public bool Has(string key) => Ask(key) is not null;

    /// <summary>What the key holds; <see cref="JsonValueKind.Undefined"/> if it is absent.</summary>
    public JsonValueKind KindOf(string key) => Ask(key)?.Kind ?? JsonValueKind.Undefined;

    public double Number(string key, NumberRange? range = null) => OptionalNumber(key, range) ?? throw Missing(key);

    public double Number(string key, double fallback, NumberRange? range = null)
    {
        var value = Ask(key)?.AsNumber(range) ?? fallback;
        fallbacks[key] = FiniteOrNull(fallback);
        resolved[key] = FiniteOrNull(value);
        return value;
    }

    public double? OptionalNumber(string key, NumberRange? range = null)
    {
        if (Ask(key) is not { } setting)
        {
            return null;
        }

        var value = setting.AsNumber(range);
        resolved[key] = value;
        return value;
    }

    public int Integer(string key, int? fallback = null, int min = int.MinValue, int max = int.MaxValue) =>
        (int)LongInteger(key, fallback, min, max);

    public int? OptionalInteger(string key, int min = int.MinValue, int max = int.MaxValue) =>
        Has(key) ? Integer(key, fallback: null, min, max) : null;

    public long LongInteger(string key, long? fallback = null, long min = long.MinValue, long max = long.MaxValue)
    {
        var value = Ask(key)?.AsInteger(min, max) ?? fallback ?? throw Missing(key);
        fallbacks[key] = fallback;
        resolved[key] = value;
        return value;
    }

    public bool Flag(string key, bool fallback)
    {
        var value = Ask(key)?.AsFlag() ?? fallback;
        fallbacks[key] = fallback;
        resolved[key] = value;
        return value;
    }

    public bool? OptionalFlag(string key)
    {
        if (Ask(key) is not { } setting)
        {
            return null;
        }

        var value = setting.AsFlag();
        resolved[key] = value;
        return value;
    }

    public string Text(string key, string? fallback = null)
    {
        var value = Ask(key)?.AsText() ?? fallback ?? throw Missing(key);
        fallbacks[key] = fallback;
        resolved[key] = value;
        return value;
    }

    public string? OptionalText(string key)
    {
        if (Ask(key) is not { } setting)
        {
            return null;
        }

        var value = setting.AsText();
        resolved[key] = value;
        return value;
    }

    /// <summary>The block's <c>name</c>, which joins those that are taken.</summary>
    public string UniqueName(ISet<string> taken, string? fallback = null)
    {
        var name = Text("name", fallback);
        if (!taken.Add(name))
        {
            throw Error("name", $"is {Quoted.Text(name)}, which is used twice. Give each its own.");
        }

        return name;
    }

    /// <summary>
    /// The value of the option that the key names. <paramref name="fallback"/> is a name, or null to require the key.
    /// </summary>
    public T Choice<T>(string key, string? fallback, params (string Name, T Value)[] options)
    {
        var setting = Ask(key);
        var name = setting?.Text ?? fallback ?? throw Missing(key);
        var index = Array.FindIndex(options, option => option.Name == name);
        if (index < 0)
        {
            var names = string.Join(", ", options.Select(option => Quoted.Text(option.Name)));
            if (setting is null)
            {
                throw new ArgumentException($"The fallback is not one of {names}.", nameof(fallback));
            }

            throw setting.MustBe(options.Length == 1 ? names : $"one of {names}");
        }

        fallbacks[key] = fallback;
        resolved[key] = name;
        return options[index].Value;
    }

    /// <summary>The block under the key; if it is absent, an empty one, whose getters give their fallbacks.</summary>
    public SettingsBlock Block(string key)
    {
        if (!blocks.TryGetValue(key, out var block))
        {
            block = new SettingsBlock(Ask(key) ?? Absent(key));
            blocks[key] = block;

            // The object is shared, so whatever is read from the inner block later shows here too.
            resolved[key] = block.resolved;
        }

        return block;
    }

    /// <summary>A block that switches something on by being there; null if it is absent.</summary>
    public SettingsBlock? OptionalBlock(string key)
    {
        if (!Has(key))
        {
            return null;
        }

        var block = Block(key);
        block.presenceMatters = true;
        return block;
    }

    /// <summary>"FILE, line N: PATH " and then the message, which so starts with a verb: "is 3, but ...".</summary>
    public InputException Error(string key, string message) => (Member(key) ?? Absent(key)).Error(message);

    /// <summary>
    /// The error for a key that is needed and absent. It points at a misspelling of the key if there is one.
    /// </summary>
    public InputException Missing(string key)
    {
        if (Spelling.Twin(key, Unasked().Select(member => member.Key)) is { } twin)
        {
            return Error(twin, $"looks like a misspelling of {Quoted.Text(key)}, which is missing.");
        }

        var place = self.Path.Length == 0 ? "" : $" under {self.Path}";
        return Error(key, $"is missing. Add {Quoted.Text(key)}{place}.");
    }

    // JSON has no infinity, so an unbounded default is recorded as null, which reads as absent.
    private static JsonValue? FiniteOrNull(double number) => double.IsFinite(number) ? JsonValue.Create(number) : null;

    /// <summary>Makes the key a known one, and gives its setting unless that is absent or null.</summary>
    private Setting? Ask(string key)
    {
        if (!asked.Contains(key))
        {
            asked.Add(key);
        }

        return Member(key) is { Kind: not JsonValueKind.Null } member ? member : null;
    }

    private Setting? Member(string key) => self.Children.FirstOrDefault(member => member.Key == key);

    /// <summary>An empty block that stands in for an absent key, on this block's line.</summary>
    private Setting Absent(string key) => new(self.File, self.Line, self.PathOf(key), JsonValueKind.Object);
}
