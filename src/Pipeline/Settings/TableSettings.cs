using Counteroffer.Data.Tables;

namespace Counteroffer.Pipeline.Settings;

/// <summary>The keys under "data" that say how to read the file, where the file itself leaves doubt.</summary>
internal static class TableSettings
{
    public static TableOptions Read(SettingsBlock data) => new()
    {
        Encoding = data.OptionalText("encoding"),
        Separator = data.Has("separator") ? data.Choice("separator", null, (",", ','), (";", ';'), ("tab", '\t'), ("|", '|')) : null,
        DecimalMark = data.Has("decimal") ? data.Choice("decimal", null, (".", '.'), (",", ',')) : null,
        Sheet = data.OptionalText("sheet"),
        HeaderRow = data.OptionalInteger("headerRow", min: 1),
    };
}
