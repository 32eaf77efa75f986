using System.Globalization;
using System.Text.RegularExpressions;

namespace Counteroffer.Data.Tables;

/// <summary>A date or a time that is written with the year first, and so can be read in only one way.</summary>
/// <param name="Seconds">Since the start of year 1, in universal time if it has a zone.</param>
internal readonly partial record struct IsoTime(decimal Seconds, bool HasZone)
{
    private const int SecondsPerMinute = 60;
    private const int SecondsPerHour = 3600;

    /// <summary>Reads 2019-03, 2019-03-31, 2019-03-31 10:00 and 2019-03-31T10:00:00.25-03:00; else null.</summary>
    public static IsoTime? Parse(string text)
    {
        var match = Pattern().Match(text);
        if (!match.Success)
        {
            return null;
        }

        var year = Part("year");
        var month = Part("month");
        var day = Part("day", absent: 1);
        if (year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
        {
            return null;
        }

        var time = new DateTime(year, month, day, Part("hour"), Part("minute"), Part("second"));
        var fraction = decimal.Parse($"0.{match.Groups["fraction"].Value}0", CultureInfo.InvariantCulture);
        var offset = (Part("zoneHours") * SecondsPerHour) + (Part("zoneMinutes") * SecondsPerMinute);
        var ahead = match.Groups["sign"].Value == "-" ? -offset : offset;
        return new IsoTime((time.Ticks / TimeSpan.TicksPerSecond) + fraction - ahead, match.Groups["zone"].Success);

        int Part(string name, int absent = 0) =>
            match.Groups[name] is { Success: true } part
                ? int.Parse(part.ValueSpan, CultureInfo.InvariantCulture)
                : absent;
    }

    [GeneratedRegex(
        """
            ^(?<year>[0-9]{4}) [-/] (?<month>[0-9]{2})
            ( [-/] (?<day>[0-9]{2})
              ( [T\ ] (?<hour>[01][0-9]|2[0-3]) : (?<minute>[0-5][0-9])
                ( : (?<second>[0-5][0-9]) ( [.,] (?<fraction>[0-9]{1,12}) )? )?
                \ ? (?<zone> Z | UTC | GMT | (?<sign>[+-]) (?<zoneHours>[01][0-9]) ( :? (?<zoneMinutes>[0-5][0-9]) )? )?
              )?
            )?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Pattern();
}
