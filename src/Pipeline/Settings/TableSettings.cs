using Counteroffer.Data;
using Counteroffer.Data.Tables;

namespace Counteroffer.Pipeline.Settings;

/// <summary>The keys under "data" that say how to read the file, where the file itself leaves doubt.</summary>
internal static class TableSettings
{
    public static TableOptions Read(SettingsBlock data) =>
        new()
        {
            Encoding = Encoding(data),
            Separator = Separator(data),
            DecimalMark = DecimalMark(data),
            Sheet = data.OptionalText("sheet"),
            HeaderRow = data.OptionalInteger("headerRow", min: 1, max: TableLimits.HeaderRow),
        };

    private static string? Encoding(SettingsBlock data)
    {
        var name = data.OptionalText("encoding");
        if (name is not null && Encodings.Find(name) is null)
        {
            throw data.Error(
                "encoding",
                $"is {Quoted.Text(name)}, which is not a known encoding. "
                    + "Use a name such as \"windows-1252\" or \"utf-8\"."
            );
        }

        return name;
    }

    private static char? Separator(SettingsBlock data) =>
        data.Has("separator")
            ? data.Choice("separator", fallback: null, (",", ','), (";", ';'), ("tab", '\t'), ("|", '|'))
            : null;

    private static char? DecimalMark(SettingsBlock data) =>
        data.Has("decimal") ? data.Choice("decimal", fallback: null, (".", '.'), (",", ',')) : null;
}
