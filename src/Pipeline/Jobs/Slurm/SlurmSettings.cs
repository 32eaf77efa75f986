using System.Text.RegularExpressions;
using Counteroffer.Data;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>What a job asks of the cluster. A null leaves the choice to the cluster's defaults.</summary>
/// <param name="Partition">One partition, or several with commas between.</param>
/// <param name="Time">The limit of each task, as sbatch writes it.</param>
/// <param name="Tasks">The number of shards, each of which is one task of an array.</param>
/// <param name="Cpus">Cores, and threads, of each task.</param>
/// <param name="Memory">The memory of each task, as sbatch writes it.</param>
/// <param name="Account">Who is charged.</param>
/// <param name="Options">Further sbatch options, each "--name" or "--name=value".</param>
internal sealed partial record SlurmSettings(
    string? Partition,
    string? Time,
    int Tasks,
    int Cpus,
    string? Memory,
    string? Account,
    IReadOnlyList<string> Options
)
{
    // The default of slurm.conf, and the most that it allows.
    private const int UsualMaxArraySize = 1001;
    private const int LargestMaxArraySize = 4_000_001;

    private const int MostTasks = 100_000;

    // Options that have a key of their own, or that would break the array, its logs or the reading of its id.
    private static readonly (string Name, string? Key)[] Reserved =
    [
        ("partition", "partition"),
        ("time", "time"),
        ("array", null),
        ("cpus-per-task", "cpus"),
        ("mem", "memory"),
        ("account", "account"),
        ("dependency", null),
        ("chdir", null),
        ("output", null),
        ("wrap", null),
        ("wait", null),
        ("test-only", null),
        ("quiet", null),
    ];

    /// <summary>The most tasks that may run at once; null for no limit.</summary>
    public int? Throttle { get; init; }

    /// <summary>The cluster's MaxArraySize. Every index of an array must be below it.</summary>
    public int MaxArraySize { get; init; } = UsualMaxArraySize;

    // Only a submission is refused for it, so that the pipeline still serves every other command.
    private InputException? Conflict { get; init; }

    /// <summary>Reads the "slurm" block itself.</summary>
    public static SlurmSettings Read(SettingsBlock block)
    {
        var settings = new SlurmSettings(
            Partition: OneLine(block, "partition"),
            Time: Matching(
                block,
                "time",
                TimeLimit(),
                "a time such as \"30\" (minutes), \"02:00:00\" or \"1-12:00:00\""
            ),
            Tasks: block.Integer("tasks", fallback: 10, min: 1, max: MostTasks),
            Cpus: block.Integer("cpus", fallback: 1, min: 1, max: 4096),
            Memory: Matching(block, "memory", Size(), "a size such as \"500M\" or \"4G\""),
            Account: OneLine(block, "account"),
            Options: [.. block.Texts("options").Select(option => Checked(block, option))]
        );
        return settings with
        {
            Throttle = block.OptionalInteger("throttle", min: 1, max: MostTasks),
            MaxArraySize = block.Integer("maxArraySize", UsualMaxArraySize, min: 2, max: LargestMaxArraySize),
            Conflict = MemoryConflict(block, settings),
        };
    }

    /// <summary>Refuses settings that sbatch would not take together.</summary>
    public void RefuseConflict()
    {
        if (Conflict is not null)
        {
            throw Conflict;
        }
    }

    // sbatch(1): "The --mem, --mem-per-cpu and --mem-per-gpu options are mutually exclusive."
    private static InputException? MemoryConflict(SettingsBlock block, SlurmSettings settings)
    {
        // sbatch takes any abbreviation that fits only one option.
        bool Has(string stem) => settings.Options.Any(option => option.StartsWith(stem, StringComparison.Ordinal));

        (string Name, bool IsGiven)[] ways =
        [
            ("the key \"memory\"", settings.Memory is not null),
            ("--mem-per-cpu", Has("--mem-per-c")),
            ("--mem-per-gpu", Has("--mem-per-g")),
        ];
        if (ways.Where(way => way.IsGiven).ToArray() is not [var first, var second, ..])
        {
            return null;
        }

        return block.Error(
            "options",
            $"has {second.Name} beside {first.Name}, but Slurm takes only one way of asking for memory. Remove one."
        );
    }

    private static string? OneLine(SettingsBlock block, string key)
    {
        var text = block.OptionalText(key);
        if (text is not null && text.Any(char.IsControl))
        {
            throw block.Error(key, "has a line break or another control character. Remove it.");
        }

        return text;
    }

    private static string? Matching(SettingsBlock block, string key, Regex form, string wording)
    {
        var text = block.OptionalText(key);
        if (text is not null && !form.IsMatch(text))
        {
            throw block.Error(key, $"is {Quoted.Text(text)}, but must be {wording}.");
        }

        return text;
    }

    private static string Checked(SettingsBlock block, string option)
    {
        if (LongOption().Match(option) is not { Success: true } match)
        {
            throw block.Error(
                "options",
                $"has {Quoted.Text(option)}, but each entry must be one long option on one line, "
                    + "such as \"--qos=short\"."
            );
        }

        var name = match.Groups["name"].Value;
        var place = Array.FindIndex(Reserved, reserved => reserved.Name == name);
        if (place < 0)
        {
            return option;
        }

        if (name == "array")
        {
            throw block.Error(
                "options",
                "has --array. Use the key \"tasks\" for its size, and \"throttle\" for the most tasks to run at once."
            );
        }

        if (Reserved[place].Key is { } key)
        {
            throw block.Error("options", $"has --{name}. Use the key {Quoted.Text(key)} for that.");
        }

        throw block.Error("options", $"has --{name}, which would interfere with the submission. Remove it.");
    }

    // Optional days and a dash, and then one to three numbers with colons between; or a word for no limit.
    [GeneratedRegex(
        @"\A(([0-9]+-)?[0-9]+(:[0-9]+){0,2}|UNLIMITED|INFINITE)\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex TimeLimit();

    [GeneratedRegex(@"\A[0-9]+([KMGT]B?)?\z", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Size();

    // "--name" or "--name=value", where the value has no control character.
    [GeneratedRegex(@"\A--(?<name>[a-z][a-z0-9_-]*)(=\P{Cc}*)?\z")]
    private static partial Regex LongOption();
}
