using System.Globalization;

namespace Counteroffer.Data.Tables.Stata;

/// <summary>What differs between the releases of the .dta format. Every width is in bytes.</summary>
internal sealed record StataFormat(int Release)
{
    // An untagged file starts with its release, which lies in this range.
    private const int FirstUntagged = 102;
    private const int LastUntagged = 115;

    /// <summary>Whether the file's parts lie between tags such as &lt;data&gt;.</summary>
    public bool IsTagged => Release >= 117;

    /// <summary>Whether text is meant to be UTF-8. Names and labels then have more room.</summary>
    public bool IsUnicode => Release >= 118;

    public int VariableNumberWidth => Release == 119 ? 4 : 2;

    public int RowNumberWidth => IsUnicode ? 8 : 4;

    public int DataLabelLengthWidth => IsUnicode ? 2 : 1;

    public int TypeWidth => IsTagged ? 2 : 1;

    public int NameWidth => IsUnicode ? 129 : 33;

    public int DisplayFormatWidth => IsUnicode ? 57 : 49;

    public int VariableLabelWidth => IsUnicode ? 321 : 81;

    /// <summary>A row refers to a long string by eight bytes: this many for a variable, the rest for a row.</summary>
    public int LongStringVariableWidth =>
        Release switch
        {
            117 => 4,
            118 => 2,
            _ => 3,
        };

    /// <summary>Reads the start of the file, and refuses a release that is not supported.</summary>
    public static StataFormat Read(StataBytes bytes, string source)
    {
        var release = ReadRelease(bytes) ?? throw bytes.Damaged("it names no format");
        if (release is not (114 or 115 or 117 or 118 or 119))
        {
            throw new InputException(
                $"{source} is in Stata's format {release}, and formats 114 to 119 are read. "
                    + "In Stata, run: saveold FILE, version(14)"
            );
        }

        return new StataFormat(release);
    }

    private static int? ReadRelease(StataBytes bytes)
    {
        if (bytes.Accept("<stata_dta><header><release>"))
        {
            var digits = bytes.Take(3);
            return int.TryParse(digits, CultureInfo.InvariantCulture, out var release) ? release : null;
        }

        var firstByte = (int)bytes.Number(1);
        return firstByte is >= FirstUntagged and <= LastUntagged ? firstByte : null;
    }
}
