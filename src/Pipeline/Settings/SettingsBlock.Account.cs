using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Settings;

// The account of what was read from a block and from those inside it, and of what was not.
internal sealed partial class SettingsBlock
{
    /// <summary>A copy of every value read so far from this block and those inside it, defaults included.</summary>
    public JsonObject Resolved => resolved.DeepClone().AsObject();

    /// <summary>
    /// Refuses a key that nothing asked for, here or in a block opened from here. Call it once all settings are read.
    /// </summary>
    public void RejectUnknownKeys()
    {
        if (Unasked().FirstOrDefault() is { } unknown)
        {
            throw UnknownKey(unknown);
        }

        var amongNumbers = mixedLists.Values.SelectMany(list => list);
        foreach (var block in InnerBlocks().Concat(amongNumbers))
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
        if (presenceMatters)
        {
            yield return (self.Path, new JsonObject(), IsDefault: false);
        }

        // A list that mixes numbers and blocks counts as one value.
        foreach (var (key, value) in resolved)
        {
            var holdsBlocks = blocks.ContainsKey(key) || lists.ContainsKey(key);
            if (!holdsBlocks)
            {
                var isDefault = JsonNode.DeepEquals(value, fallbacks.GetValueOrDefault(key));
                yield return (self.PathOf(key), value?.DeepClone(), isDefault);
            }
        }

        foreach (var leaf in InnerBlocks().SelectMany(block => block.Leaves()))
        {
            yield return leaf;
        }
    }

    private InputException UnknownKey(Setting unknown)
    {
        if (Spelling.Nearest(unknown.Key, asked) is not { } nearest)
        {
            return unknown.Error("is not a known key. Remove it.");
        }

        return unknown.Error(
            $"is not a known key. The nearest known one is {Quoted.Text(nearest)}.\n"
                + $"Keys known here: {string.Join(", ", asked)}."
        );
    }

    private List<string> PathsUnder(string key)
    {
        var name = freeForm ? "*" : key;
        List<string> paths = [name];
        if (blocks.TryGetValue(key, out var block))
        {
            paths.AddRange(block.AskedPaths().Select(path => $"{name}.{path}"));
        }
        else if (lists.TryGetValue(key, out var list) || mixedLists.TryGetValue(key, out list))
        {
            var inEntries = list.SelectMany(entry => entry.AskedPaths());
            paths.AddRange(inEntries.Select(path => $"{name}[].{path}"));
        }

        return paths;
    }

    private IEnumerable<SettingsBlock> InnerBlocks() => blocks.Values.Concat(lists.Values.SelectMany(list => list));

    private IEnumerable<Setting> Unasked() => self.Children.Where(member => !asked.Contains(member.Key));
}
