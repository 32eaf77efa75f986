using Counteroffer.Data.Offers.Guessing;
using Counteroffer.Data.Rows;
using static Counteroffer.Pipeline.Init.CommentedJson;

namespace Counteroffer.Pipeline.Init;

/// <summary>The commented pipeline of a model other than the offer game.</summary>
/// <param name="others">Each further file, with its path from the pipeline's folder if it was found.</param>
internal sealed class KindPipeline(
    PipelineDraft draft,
    KindGuess guess,
    TableSample sample,
    IReadOnlyList<(OtherTable Table, FoundTable? Found)> others
)
{
    private readonly CommentedJson json = draft.Json;

    /// <summary>Whether every file and required column was found.</summary>
    public bool IsComplete => guess.Columns.IsComplete && others.All(other => other.Found is not null);

    public void Write()
    {
        WriteOtherFiles();
        WriteColumns();
        var unused = sample.Columns.Where(column => !guess.Columns.Used.Contains(column.Name));
        draft.WriteFilters(FilterGuess.Suggestions(unused), "One model is fitted to all of them.");
        json.Suggestion("blanks", Quote("set-aside"), "leaves out and lists rows with a blank in a needed column");
        json.Suggestion("cluster", Quote(""), "optional: a column that groups observations which are not independent");
        json.CloseBlock();

        json.OpenBlock("model");
        json.Entry("kind", Quote(guess.Layout.Kind));
        foreach (var (key, value, remark) in guess.Layout.ModelEntries)
        {
            json.Entry(key, value, remark);
        }

        json.CloseBlock();
    }

    private void WriteOtherFiles()
    {
        foreach (var (table, found) in others)
        {
            if (found is not null)
            {
                json.Entry(table.Key, Quote(found.Path));
                continue;
            }

            var columns = string.Join(", ", table.Roles.Where(role => !role.IsOptional).Select(role => role.Name));
            json.Suggestion(table.Key, Quote(""), $"NOT FOUND: a file with {columns}");
            draft.Doubts.Add(
                $"The model needs a file of {table.Key}, with {columns}, and no single one was found beside the data. "
                    + $"Give its path as \"{table.Key}\" under \"data\"."
            );
        }
    }

    private void WriteColumns()
    {
        json.OpenBlock("columns");
        var ofOthers = others.Select(other => other.Found?.Columns).OfType<RoleMatch>();
        RoleMatch[] tables = [guess.Columns, .. ofOthers];
        foreach (var role in guess.Layout.Roles.Union(others.SelectMany(other => other.Table.Roles)))
        {
            if (guess.Columns.ColumnOf(role) is null && guess.Layout.Roles.Contains(role))
            {
                WriteAbsent(role);
                continue;
            }

            // Where files differ, the usual name needs no entry.
            var holders = tables.Where(table => table.ColumnOf(role) is not null);
            if (holders.MaxBy(table => table.ColumnOf(role) != role.Name) is { } holder)
            {
                WriteFound(role, holder);
            }
        }

        json.CloseBlock();
        if (!guess.Columns.IsComplete)
        {
            draft.ListColumns();
        }
    }

    private void WriteFound(ColumnRole role, RoleMatch table)
    {
        var column = Quote(table.ColumnOf(role)!);
        json.Entry(role.Key, column, role.Meaning);
        if (table.IsByAlias(role))
        {
            draft.Doubts.Add($"{column} was taken for \"{role.Key}\", {role.Meaning}. Check it.");
        }
    }

    private void WriteAbsent(ColumnRole role)
    {
        if (role.IsOptional)
        {
            json.Suggestion(role.Key, Quote(""), $"optional: {role.Meaning}");
            return;
        }

        json.Suggestion(role.Key, Quote(""), $"NOT FOUND: {role.Meaning}");
        draft.Doubts.Add(
            $"No column was found for \"{role.Key}\", {role.Meaning}, and the {guess.Layout.Kind} model needs one. "
                + "Name it under \"columns\", or add it to the data."
        );
    }
}
