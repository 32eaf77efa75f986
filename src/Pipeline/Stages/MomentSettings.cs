using Counteroffer.Data;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary><c>estimate.leaveOut</c> and <c>estimate.weightMatrix</c>: the user's own moments and weight.</summary>
internal sealed class MomentSettings
{
    public const string WeightKey = "weightMatrix";

    private const string LeaveOutKey = "leaveOut";

    private readonly SettingsBlock block;
    private readonly string? weightPath;

    public MomentSettings(PipelineFile file, Study study)
    {
        block = file.Root.Block("estimate");
        foreach (var key in (string[])[LeaveOutKey, WeightKey])
        {
            if (block.Has(key) && !study.HasMoments)
            {
                throw block.Error(
                    key,
                    "is about moments, and this model is estimated by maximum likelihood. Remove it."
                );
            }
        }

        Choice = new MomentChoice(block.Has(LeaveOutKey) ? block.Texts(LeaveOutKey) : []);
        if (block.OptionalText(WeightKey) is not { } path)
        {
            return;
        }

        if (block.Has("weighting"))
        {
            throw block.Error("weighting", $"has no use beside \"{WeightKey}\", which is the weight. Remove one.");
        }

        weightPath = file.Resolve(path);
        WeightHash = InputFile.Hash(weightPath);
        Choice = Choice with { Weight = WeightFile.Read(weightPath) };
    }

    public MomentChoice Choice { get; }

    /// <summary>The SHA-256 of the weight's file, or null without one.</summary>
    public string? WeightHash { get; }

    /// <summary>Refuses a weight in the very file that the estimate is about to replace.</summary>
    public void CheckPlace(Stage stage)
    {
        var written = Path.GetFullPath(stage.Run.Folder.PathOf(WeightFile.FileName));
        if (weightPath is not null && Path.GetFullPath(weightPath).Equals(written, StringComparison.OrdinalIgnoreCase))
        {
            throw block.Error(WeightKey, "is the file that each estimate replaces. Copy it, and name the copy.");
        }
    }

    /// <summary>Refuses names that this problem lacks, and a weight that lacks any of its moments.</summary>
    public void Check(MomentProblem problem)
    {
        var names = problem.MomentNames;
        if (Choice.LeaveOut.FirstOrDefault(entry => !MomentChoice.Named(entry, problem).Any()) is { } unmatched)
        {
            throw Unknown(LeaveOutKey, unmatched, [.. MomentChoice.ShortNames(problem).Union(names)], names);
        }

        var wanted = new MomentChoice(Choice.LeaveOut).Kept(problem);
        var free = problem.Parameters.Count(parameter => !parameter.IsFixed);
        if (Choice.LeaveOut.Count > 0 && wanted.Length < Math.Max(free, 1))
        {
            throw block.Error(
                LeaveOutKey,
                $"leaves {wanted.Length} of {names.Count} moments for {free} free parameters. "
                    + "Leave out fewer, or fix parameters."
            );
        }

        if (Choice.Weight is not { } weight)
        {
            return;
        }

        if (weight.Names.Except(names.Select(MomentChoice.Tidy)).FirstOrDefault() is { } stray)
        {
            throw Unknown(WeightKey, stray, names, names);
        }

        string[] lacking = [.. wanted.Select(k => names[k]).Where(name => !weight.Has(name))];
        if (lacking.Length > 0)
        {
            throw block.Error(
                WeightKey,
                $"lacks these moments: {string.Join("; ", lacking)}. Add them, or list them under \"{LeaveOutKey}\"."
            );
        }
    }

    private InputException Unknown(string key, string name, IReadOnlyList<string> spellings, IEnumerable<string> all) =>
        block.Error(
            key,
            $"names {Quoted.Text(name)}, which is not a moment here. "
                + $"The nearest is \"{Spelling.Nearest(name, spellings)}\".\n"
                + $"The moments are: {string.Join("; ", all)}."
        );
}
