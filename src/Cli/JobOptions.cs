using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using Counteroffer.Data;
using Counteroffer.Pipeline;
using Counteroffer.Pipeline.Jobs;

namespace Counteroffer.Cli;

/// <summary>The flags of the commands that run jobs of replicates.</summary>
internal sealed class JobOptions
{
    private readonly Option<Shard?> shard = new("--shard")
    {
        Description = "Run only part K of N, counting from 1.",
        HelpName = "K/N",
        CustomParser = ParseShard,
    };
    private readonly Option<bool> estimateOnly = Flag(
        "--estimate-only",
        "Estimate and save the job for its shards. Runs no replicate."
    );
    private readonly Option<bool> merge = Flag(
        "--merge",
        "Summarise the saved replicates, or name those missing. Runs none."
    );
    private readonly Option<bool> slurm = Flag(
        "--slurm",
        "Submit the missing replicates to Slurm, after the estimate if there is none, and then a merge."
    );
    private readonly Option<bool> dryRun = Flag("--dry-run", "With --slurm: print the scripts and submit nothing.");
    private readonly Option<bool> restart = Flag("--restart", "Discard the saved replicates and start again.");

    /// <summary>Adds to the command those that it takes.</summary>
    public void AddTo(Command command)
    {
        Option[] options = command.Name switch
        {
            "bootstrap" or "montecarlo" => [estimateOnly, shard, merge, slurm, dryRun, restart],
            "run" => [restart],
            _ => [],
        };
        foreach (var option in options)
        {
            command.Options.Add(option);
        }
    }

    /// <summary>The request with these flags. Flags that contradict each other are refused.</summary>
    public RunRequest Apply(ParseResult parsed, RunRequest request)
    {
        request = request with
        {
            EstimateOnly = parsed.GetValue(estimateOnly),
            Shard = parsed.GetValue(shard),
            Merge = parsed.GetValue(merge),
            Slurm = parsed.GetValue(slurm),
            DryRun = parsed.GetValue(dryRun),
            Restart = parsed.GetValue(restart),
        };
        if (Conflict(request) is { } conflict)
        {
            throw new InputException(conflict);
        }

        return request;
    }

    private static string? Conflict(RunRequest request) =>
        request switch
        {
            { Shard: not null, Merge: true } or { Shard: not null, Slurm: true } or { Merge: true, Slurm: true } =>
                "Give only one of --shard, --merge and --slurm.",
            { EstimateOnly: true } and ({ Shard: not null } or { Merge: true } or { Slurm: true }) =>
                "--estimate-only runs no replicate. Give it without --shard, --merge and --slurm.",
            { DryRun: true, Slurm: false } => "--dry-run shows what --slurm would submit. Add --slurm.",
            { Restart: true, Merge: true } => "--restart would leave --merge nothing to merge. Give one of them.",
            { Restart: true, Shard: not null } => "With --restart, each shard would discard the others' work. "
                + $"Delete {request.Command}-job in the run folder once, and start the shards without it.",
            _ => null,
        };

    private static Option<bool> Flag(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    private static Shard? ParseShard(ArgumentResult result)
    {
        var text = result.Tokens[0].Value;
        if (
            text.Split('/') is [var k, var n]
            && int.TryParse(k, CultureInfo.InvariantCulture, out var number)
            && int.TryParse(n, CultureInfo.InvariantCulture, out var count)
            && number >= 1
            && number <= count
        )
        {
            return new Shard(number, count);
        }

        result.AddError($"--shard is '{text}', but must be K/N with K from 1 to N, as in 2/8.");
        return null;
    }
}
