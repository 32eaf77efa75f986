namespace Counteroffer.Data.Tables;

/// <summary>What settles an ambiguous file. Whatever is left null is detected.</summary>
internal sealed record TableOptions
{
    /// <summary>The code page of text that is not Unicode, such as "windows-1252".</summary>
    public string? Encoding { get; init; }

    public char? Separator { get; init; }

    /// <summary>The decimal mark, '.' or ','. The other one then separates thousands.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The name of a workbook's sheet.</summary>
    public string? Sheet { get; init; }

    /// <summary>The line or sheet row that holds the column names, counted from 1.</summary>
    public int? HeaderRow { get; init; }
}
