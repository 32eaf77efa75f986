using System.Text.Json;
using System.Text.Json.Nodes;

namespace Counteroffer.Pipeline.Settings;

// The getters of lists, and of maps whose names the user chooses.
internal sealed partial class SettingsBlock
{
    /// <summary>
    /// The keys of a map whose names the user chooses, in file order. One that no getter reads is still unknown.
    /// </summary>
    public IReadOnlyList<string> Keys()
    {
        freeForm = true;
        return [.. self.Children.Select(member => member.Key)];
    }

    /// <summary>The keys that hold this word, alone or in a list, in file order. None becomes known by this.</summary>
    public IEnumerable<string> KeysWith(string word)
    {
        bool IsWord(Setting setting) => setting.Kind == JsonValueKind.String && setting.Text == word;
        return self
            .Children.Where(member => IsWord(member) || member.Children.Any(IsWord))
            .Select(member => member.Key);
    }

    /// <summary>A map whose values are each a lower and a higher number.</summary>
    public Dictionary<string, (double Lower, double Upper)> Ranges()
    {
        var ranges = new Dictionary<string, (double Lower, double Upper)>();
        foreach (var key in Keys())
        {
            if (Numbers(key) is not [var lower, var upper] || lower >= upper)
            {
                throw Error(key, "must be a lower and a higher number, as in [0, 1].");
            }

            ranges[key] = (lower, upper);
        }

        return ranges;
    }

    public double[] Numbers(string key, double[]? fallback = null, NumberRange? range = null)
    {
        var values = OptionalNumbers(key, range) ?? fallback ?? throw Missing(key);
        fallbacks[key] = fallback is null ? null : JsonList(fallback);
        resolved[key] = JsonList(values);
        return values;
    }

    /// <summary>A list of at least one number.</summary>
    public double[]? OptionalNumbers(string key, NumberRange? range = null)
    {
        if (Items(key) is not { } items)
        {
            return null;
        }

        double[] values = [.. items.Select(item => item.AsNumber(range))];
        resolved[key] = JsonList(values);
        return values;
    }

    /// <summary>A list of texts; empty if the key is absent.</summary>
    public string[] Texts(string key)
    {
        var items = Ask(key)?.AsList() ?? [];
        string[] values = [.. items.Select(item => item.AsText())];
        fallbacks[key] = new JsonArray();
        resolved[key] = JsonList(values);
        return values;
    }

    /// <summary>One value or a list of them, each a text, number or flag, as it was written.</summary>
    public string[] Values(string key)
    {
        var setting = Ask(key) ?? throw Error(key, "needs a value, or a list of values.");
        var items = setting.Kind == JsonValueKind.Array ? Items(key)! : [setting];
        foreach (var item in items)
        {
            if (item.Kind is JsonValueKind.Object or JsonValueKind.Array or JsonValueKind.Null)
            {
                throw item.MustBe("a text or a number");
            }
        }

        string[] values = [.. items.Select(item => item.Text)];
        resolved[key] = JsonList(values);
        return values;
    }

    /// <summary>A list of at least one block; empty only if the key is absent.</summary>
    public IReadOnlyList<SettingsBlock> Blocks(string key)
    {
        if (lists.TryGetValue(key, out var opened))
        {
            return opened;
        }

        if (Items(key) is not { } items)
        {
            return [];
        }

        opened = [.. items.Select(item => new SettingsBlock(item) { presenceMatters = true })];
        lists[key] = opened;
        resolved[key] = new JsonArray([.. opened.Select(block => block.resolved)]);
        return opened;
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

        List<T> values = [];
        List<SettingsBlock> opened = [];
        List<JsonNode> entries = [];
        foreach (var item in items)
        {
            if (item.Kind == JsonValueKind.Object)
            {
                var block = new SettingsBlock(item);
                opened.Add(block);
                values.Add(ofBlock(block));
                entries.Add(block.resolved);
            }
            else
            {
                var number = item.AsNumber(range);
                values.Add(ofNumber(number));
                entries.Add(number);
            }
        }

        mixedLists[key] = [.. opened];
        resolved[key] = new JsonArray([.. entries]);
        return [.. values];
    }

    private static JsonArray JsonList(double[] values) => new([.. values.Select(value => (JsonNode)value)]);

    private static JsonArray JsonList(string[] values) => new([.. values.Select(value => (JsonNode)value)]);

    /// <summary>The items of a list that may be absent, but not empty.</summary>
    private IReadOnlyList<Setting>? Items(string key)
    {
        var items = Ask(key)?.AsList();
        if (items is [])
        {
            throw Error(key, "is an empty list. Give it an entry, or leave the key out.");
        }

        return items;
    }
}
