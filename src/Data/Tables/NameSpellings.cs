namespace Counteroffer.Data.Tables;

/// <summary>
/// Reads a column of ids that are matched with those of other files just as they are written. Two spellings of one name
/// (see <see cref="NameText"/>) therefore cannot be merged, and are refused.
/// </summary>
internal sealed class NameSpellings(TableReader table, int column)
{
    private readonly Dictionary<string, string> firstSpellings = [];

    /// <summary>The current row's id.</summary>
    public string Read()
    {
        var id = table.Id(column).ToString();
        var tidy = NameText.Tidy(id).ToString();
        if (!firstSpellings.TryAdd(tidy, id) && firstSpellings[tidy] != id)
        {
            throw table.Error(
                $"{table.Header[column]} {Quoted.Text(id)} differs from {Quoted.Text(firstSpellings[tidy])} above "
                    + "only in its spaces or in characters that do not show.\nWrite it in one way."
            );
        }

        return id;
    }
}
