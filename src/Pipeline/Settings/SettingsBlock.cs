using System.Text.Json;
using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Settings;

/// <summary>
/// Reads one JSON object of a pipeline. A getter without a fallback requires its key, and a JSON null counts as absent.
/// The block remembers what it was asked, so the code that reads the settings is also the list of known keys.
/// </summary>
internal sealed class SettingsBlock
{
    private readonly Setting self;
    private readonly List<string> asked = [];
    private readonly Dictionary<string, SettingsBlock> blocks = [];
    private readonly Dictionary<string, SettingsBlock[]> lists = [];
    private readonly Dictionary<string, SettingsBlock[]> mixedLists = [];
    private readonly JsonObject resolved = [];
    private readonly Dictionary<string, JsonNode?> fallbacks = [];
    private bool presenceMatters;
    private bool freeForm;

    private SettingsBlock(Setting self) =>
        this.self = self.Kind == JsonValueKind.Object ? self : throw self.MustBe("a block in { }");

    /// <summary>A copy of every value read so far from this block and those inside it, defaults included.</summary>
    public JsonObject Resolved => resolved.DeepClone().AsObject();

    public static SettingsBlock Parse(string json, string file) => new(SettingsParser.Parse(json, file));

    /// <summary>Whether the user gave the key. Asking makes it a known key, but only a getter checks and records its value.</summary>
    public bool Has(string key) => Find(key) is not null;

    /// <summary>What the key holds; <see cref="JsonValueKind.Undefined"/> if it is absent.</summary>
    public JsonValueKind KindOf(string key) => Find(key)?.Kind ?? JsonValueKind.Undefined;

    /// <summary>The keys of a map whose names the user chooses, in file order. One that no getter reads is still unknown.</summary>
    public IReadOnlyList<string> Keys()
    {
        freeForm = true;
        return [.. self.Children.Select(member => member.Key)];
    }

    public double Number(string key, NumberRange? range = null) => OptionalNumber(key, range) ?? throw Missing(key);

    public double Number(string key, double fallback, NumberRange? range = null)
    {
        fallbacks[key] = double.IsFinite(fallback) ? fallback : null;
        return OptionalNumber(key, range) ?? Record(key, fallback, fallback);
    }

    public double? OptionalNumber(string key, NumberRange? range = null) =>
        Find(key)?.AsNumber(range) is { } value ? Record(key, value, value) : null;

    public int Integer(string key, int? fallback = null, int min = int.MinValue, int max = int.MaxValue) =>
        (int)LongInteger(key, fallback, min, max);

    public int? OptionalInteger(string key, int min = int.MinValue, int max = int.MaxValue) =>
        Has(key) ? Integer(key, null, min, max) : null;

    public long LongInteger(string key, long? fallback = null, long min = long.MinValue, long max = long.MaxValue)
    {
        fallbacks[key] = fallback;
        var value = Find(key)?.AsInteger(min, max) ?? fallback ?? throw Missing(key);
        return Record(key, value, value);
    }

    public bool Flag(string key, bool fallback)
    {
        fallbacks[key] = fallback;
        return OptionalFlag(key) ?? Record(key, fallback, fallback);
    }

    public bool? OptionalFlag(string key) => Find(key)?.AsFlag() is { } value ? Record(key, value, value) : null;

    public string Text(string key, string? fallback = null)
    {
        fallbacks[key] = fallback;
        return OptionalText(key) ?? Record(key, fallback ?? throw Missing(key), fallback);
    }

    /// <summary>The block's <c>name</c>, which joins those that are taken.</summary>
    public string UniqueName(ISet<string> taken, string? fallback = null) =>
        Text("name", fallback) is var name && taken.Add(name)
            ? name
            : throw Error("name", $"is {Quoted.Text(name)}, which is used twice. Give each its own.");

    /// <summary>A map whose values are each a lower and a higher number.</summary>
    public Dictionary<string, (double Lower, double Upper)> Ranges() =>
        Keys()
            .ToDictionary(
                key => key,
                key =>
                    Numbers(key) is [var lower, var upper] && lower < upper
                        ? (lower, upper)
                        : throw Error(key, "must be a lower and a higher number, as in [0, 1].")
            );

    public string? OptionalText(string key) => Find(key)?.AsText() is { } value ? Record(key, value, value) : null;

    /// <summary>The value of the option that the key names. <paramref name="fallback"/> is a name, or null to require the key.</summary>
    public T Choice<T>(string key, string? fallback, params (string Name, T Value)[] options)
    {
        fallbacks[key] = fallback;
        var setting = Find(key);
        var name = setting is null ? fallback ?? throw Missing(key) : setting.Text;
        var index = Array.FindIndex(options, option => option.Name == name);
        if (index >= 0)
        {
            return Record(key, options[index].Value, name);
        }

        var names = string.Join(", ", options.Select(option => Quoted.Text(option.Name)));
        throw setting?.MustBe(options.Length == 1 ? names : $"one of {names}")
            ?? (Exception)new ArgumentException($"The fallback is not one of {names}.", nameof(fallback));
    }

    public double[] Numbers(string key, double[]? fallback = null, NumberRange? range = null)
    {
        fallbacks[key] = fallback is null ? null : new JsonArray([.. fallback.Select(value => (JsonNode)value)]);
        return OptionalNumbers(key, range) ?? RecordList(key, fallback ?? throw Missing(key), value => value);
    }

    /// <summary>A list of at least one number.</summary>
    public double[]? OptionalNumbers(string key, NumberRange? range = null) =>
        Items(key) is { } items
            ? RecordList(key, [.. items.Select(item => item.AsNumber(range))], value => value)
            : null;

    /// <summary>A list of texts; empty if the key is absent.</summary>
    public string[] Texts(string key)
    {
        fallbacks[key] = new JsonArray();
        return RecordList<string>(key, [.. (Find(key)?.AsList() ?? []).Select(item => item.AsText())], value => value);
    }

    /// <summary>One value or a list of them, each a text, number or flag, as it was written.</summary>
    public string[] Values(string key)
    {
        var items =
            KindOf(key) == JsonValueKind.Array
                ? Items(key)!
                : [Find(key) ?? throw Error(key, "needs a value, or a list of values.")];
        return RecordList<string>(
            key,
            [
                .. items.Select(item =>
                    item.Kind is JsonValueKind.Object or JsonValueKind.Array or JsonValueKind.Null
                        ? throw item.MustBe("a text or a number")
                        : item.Text
                ),
            ],
            value => value
        );
    }

    /// <summary>The block under the key; if it is absent, an empty one, whose getters give their fallbacks.</summary>
    public SettingsBlock Block(string key)
    {
        if (!blocks.TryGetValue(key, out var block))
        {
            block = blocks[key] = new SettingsBlock(Find(key) ?? Absent(key));
            resolved[key] = block.resolved;
        }

        return block;
    }

    public SettingsBlock? OptionalBlock(string key)
    {
        var block = Has(key) ? Block(key) : null;
        block?.presenceMatters = true;
        return block;
    }

    /// <summary>A list of at least one block; empty only if the key is absent.</summary>
    public IReadOnlyList<SettingsBlock> Blocks(string key)
    {
        if (lists.TryGetValue(key, out var list))
        {
            return list;
        }

        return Items(key) is { } items
            ? lists[key] = RecordList<SettingsBlock>(
                key,
                [.. items.Select(item => new SettingsBlock(item) { presenceMatters = true })],
                block => block.resolved
            )
            : [];
    }

    /// <summary>A list whose entries are each a number or a block; empty only if the key is absent.</summary>
    public T[] NumbersOrBlocks<T>(
        string key,
        NumberRange? range,
        Func<double, T> ofNumber,
        Func<SettingsBlock, T> ofBlock
    )
    {
        if (Items(key) is not { } items)
        {
            return [];
        }

        SettingsBlock?[] opened =
        [
            .. items.Select(item => item.Kind == JsonValueKind.Object ? new SettingsBlock(item) : null),
        ];
        mixedLists[key] = [.. opened.OfType<SettingsBlock>()];
        T[] values =
        [
            .. items.Zip(opened, (item, block) => block is null ? ofNumber(item.AsNumber(range)) : ofBlock(block)),
        ];
        return Record(
            key,
            values,
            new JsonArray([.. items.Zip(opened, (item, block) => block?.resolved ?? (JsonNode)item.AsNumber(range))])
        );
    }

    /// <summary>"FILE, line N: PATH " and then the message, which so starts with a verb: "is 3, but ...".</summary>
    public InputException Error(string key, string message) => (Member(key) ?? Absent(key)).Error(message);

    /// <summary>The error for a key that is needed and absent. It points at a misspelling of the key if there is one.</summary>
    public InputException Missing(string key) =>
        Spelling.Twin(key, Unasked().Select(member => member.Key)) is { } twin
            ? Error(twin, $"looks like a misspelling of {Quoted.Text(key)}, which is missing.")
            : Error(key, $"is missing. Add {Quoted.Text(key)}{(self.Path.Length == 0 ? "" : $" under {self.Path}")}.");

    /// <summary>Refuses a key that nothing asked for, here or in a block opened from here. Call it once all settings are read.</summary>
    public void RejectUnknownKeys()
    {
        if (Unasked().FirstOrDefault() is { } unknown)
        {
            throw unknown.Error(
                Spelling.Nearest(unknown.Key, asked) is { } nearest
                    ? $"is not a known key. The nearest known one is {Quoted.Text(nearest)}.\nKeys known here: {string.Join(", ", asked)}."
                    : "is not a known key. Remove it."
            );
        }

        foreach (var block in blocks.Values.Concat(lists.Values.Concat(mixedLists.Values).SelectMany(list => list)))
        {
            block.RejectUnknownKeys();
        }
    }

    /// <summary>Every key asked for, sorted, as "model.firms[].cost.sd". The keys of a free-form map are "*".</summary>
    public IReadOnlyList<string> AskedPaths() =>
        [.. asked.SelectMany(PathsUnder).Distinct().Order(StringComparer.Ordinal)];

    /// <summary>
    /// Every value read, as "model.firms[0].count", and whether it equals its default, written out or not.
    /// A block that means something by being there, even empty, is listed as { }.
    /// </summary>
    public IEnumerable<(string Path, JsonNode? Value, bool IsDefault)> Leaves()
    {
        var values = resolved
            .Where(member => !blocks.ContainsKey(member.Key) && !lists.ContainsKey(member.Key))
            .Select(member =>
                (
                    self.PathOf(member.Key),
                    member.Value?.DeepClone(),
                    JsonNode.DeepEquals(member.Value, fallbacks.GetValueOrDefault(member.Key))
                )
            );
        var inside = blocks.Values.Concat(lists.Values.SelectMany(list => list)).SelectMany(block => block.Leaves());
        return (presenceMatters ? values.Prepend((self.Path, new JsonObject(), false)) : values).Concat(inside);
    }

    private IEnumerable<string> PathsUnder(string key)
    {
        var name = freeForm ? "*" : key;
        var inBlock = blocks.GetValueOrDefault(key)?.AskedPaths().Select(path => $"{name}.{path}");
        var inList = (lists.GetValueOrDefault(key) ?? mixedLists.GetValueOrDefault(key))
            ?.SelectMany(block => block.AskedPaths())
            .Select(path => $"{name}[].{path}");
        return (inBlock ?? inList ?? []).Prepend(name);
    }

    private IEnumerable<Setting> Unasked() => self.Children.Where(member => !asked.Contains(member.Key));

    private Setting? Member(string key) => self.Children.FirstOrDefault(member => member.Key == key);

    private Setting Absent(string key) => new(self.File, self.Line, self.PathOf(key), JsonValueKind.Object);

    private Setting? Find(string key)
    {
        if (!asked.Contains(key))
        {
            asked.Add(key);
        }

        return Member(key) is { Kind: not JsonValueKind.Null } member ? member : null;
    }

    private IReadOnlyList<Setting>? Items(string key)
    {
        var items = Find(key)?.AsList();
        return items is [] ? throw Error(key, "is an empty list. Give it an entry, or leave the key out.") : items;
    }

    private T Record<T>(string key, T value, JsonNode? json)
    {
        // JSON has no infinity; an unbounded default is recorded as null, which reads as absent.
        resolved[key] = value is double number && !double.IsFinite(number) ? null : json;
        return value;
    }

    private T[] RecordList<T>(string key, T[] values, Func<T, JsonNode?> json) =>
        Record(key, values, new JsonArray([.. values.Select(json)]));
}
