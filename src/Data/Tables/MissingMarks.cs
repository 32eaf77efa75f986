using System.Buffers;

namespace Counteroffer.Data.Tables;

/// <summary>
/// What programs write in place of a value. Words that may well be names, such as "None" and "Nan", are not among them.
/// </summary>
internal static class MissingMarks
{
    // The name of an error, in any of Excel's Western languages: DIV/0, ¡VALOR, ¿NOMBRE, ÜBERLAUF.
    private static readonly SearchValues<char> ErrorLetters = SearchValues.Create(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZÁÄÉÍÓÖÚÜ¡¿/0"
    );

    public static bool Includes(ReadOnlySpan<char> text) => MeansNoValue(text) || IsFailedFormula(text);

    /// <summary>A spreadsheet's error other than #N/A: there should be a value, and it is not known.</summary>
    public static bool IsFailedFormula(ReadOnlySpan<char> text) =>
        text switch
        {
            // A column that is too narrow for its number is exported as it is shown.
            ['#', '#', '#', ..] => !text.ContainsAnyExcept('#'),
            ['#', .. var name, '!' or '?'] => name.Length > 1 && !name.ContainsAnyExcept(ErrorLetters),

            // LibreOffice numbers its errors, as in Err:502.
            ['E', 'r', 'r', ':', '5', _, _] => true,
            _ => text is "#GETTING_DATA",
        };

    private static bool MeansNoValue(ReadOnlySpan<char> text) =>
        text switch
        {
            "" or "NA" or "N/A" or "n/a" => true,

            // Stata and SAS.
            "." or ['.', >= 'a' and <= 'z'] => true,

            // Databases.
            "NULL" or "null" or "\\N" => true,

            // Python, MATLAB, C and R's printed factors.
            "NaN" or "nan" or "NAN" or "-nan" or "NaT" or "<NA>" => true,

            // Excel in English, in Spanish and other Romance languages, in German and in Dutch.
            "#N/A" or "#N/D" or "#NV" or "#N/B" => true,
            _ => false,
        };
}
