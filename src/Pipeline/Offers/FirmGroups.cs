using Counteroffer.Data;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Which named firms belong to each entry of <c>model.firms</c>. An entry is a group of like firms.</summary>
internal sealed class FirmGroups
{
    private const int NoGroup = -1;

    // An error lists no more of the data's firms than this.
    private const int MostNamesInError = 30;

    private readonly SettingsBlock model;
    private readonly IReadOnlyList<SettingsBlock> blocks;
    private readonly string[] names;
    private readonly string[][] members;

    // The groups that list no members, whose firms are therefore found by name.
    private readonly int[] unlisted;

    /// <param name="model">The <c>model</c> block.</param>
    /// <param name="names">The name of each entry of its <c>firms</c>.</param>
    public FirmGroups(SettingsBlock model, string[] names)
    {
        this.model = model;
        this.names = names;
        blocks = model.Blocks("firms");
        members = [.. blocks.Select(block => block.Texts("members"))];
        unlisted = [.. Enumerable.Range(0, blocks.Count).Where(group => members[group].Length == 0)];
    }

    /// <summary>How many firms a group lists under <c>members</c>.</summary>
    public int ListedIn(int group) => members[group].Length;

    /// <summary>The names that <c>simulate</c> gives a group's firms, by which they are found in data.</summary>
    public IEnumerable<string> MembersOf(int group, int count) =>
        members[group].Length >= count ? members[group].Take(count) : SyntheticOffers.FirmNames(names[group], count);

    /// <summary>
    /// The group of each of the data's firms: the one that lists it, else the one that it is named after, else the one
    /// that is left over.
    /// </summary>
    public int[] Assign(IReadOnlyList<string> dataFirms)
    {
        CheckMembers(dataFirms);
        int[] found = [.. dataFirms.Select(firm => GroupOf(firm, dataFirms))];
        int[] leftOver = [.. unlisted.Except(found)];
        var firstStray = Array.IndexOf(found, NoGroup);
        if (firstStray >= 0)
        {
            if (leftOver.Length != 1)
            {
                throw model.Error(
                    "firms",
                    $"has no place for the data's firm {Quoted.Text(dataFirms[firstStray])}. "
                        + "List it under a group's \"members\"."
                );
            }

            return [.. found.Select(group => group == NoGroup ? leftOver[0] : group)];
        }

        if (leftOver.Length > 0)
        {
            var block = blocks[leftOver[0]];
            throw block.Error("name", "matches no firm in the data. List its firms under \"members\", or remove it.");
        }

        return found;
    }

    private void CheckMembers(IReadOnlyList<string> dataFirms)
    {
        foreach (var (group, block) in blocks.Index())
        {
            foreach (var member in members[group])
            {
                if (!dataFirms.Contains(member))
                {
                    var known = string.Join(", ", dataFirms.Take(MostNamesInError));
                    throw block.Error(
                        "members",
                        $"lists {Quoted.Text(member)}, which is not in the data. Their firms are {known}."
                    );
                }

                if (members.Take(group).Any(earlier => earlier.Contains(member)))
                {
                    throw block.Error(
                        "members",
                        $"lists {Quoted.Text(member)}, which is already in another group. Keep it in one."
                    );
                }
            }
        }
    }

    private int GroupOf(string firm, IReadOnlyList<string> dataFirms)
    {
        // A group whose own name is in the data is that one firm, and takes no others by their names.
        bool SimulateWouldNameIt(int group) =>
            !dataFirms.Contains(names[group]) && MembersOf(group, Lineup.MaxFirms).Contains(firm);

        var listing = Enumerable.Range(0, blocks.Count).Where(group => members[group].Contains(firm));
        var ofSameName = unlisted.Where(group => names[group] == firm);
        var namedAfter = unlisted.Where(SimulateWouldNameIt);
        var oneGroupTakesAll = blocks.Count == 0 || (blocks.Count == 1 && unlisted.Length == 1);
        return listing.Concat(ofSameName).Concat(namedAfter).FirstOrDefault(oneGroupTakesAll ? 0 : NoGroup);
    }
}
