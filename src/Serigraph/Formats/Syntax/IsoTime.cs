using System.Text;
using Serigraph.Histories;

namespace Serigraph.Formats.Syntax;

/// <summary>ISO 8601 times with every digit of their fraction. DateTimeOffset would round them to 100 ns.</summary>
internal static class IsoTime
{
    /// <summary>Reads 2025-01-31T12:00:00.5+01:00, also with a space for the T, and without separators, seconds or zone.</summary>
    /// <param name="text">The time, without quotes.</param>
    /// <param name="instant">Seconds since a day before the year 1, so that it is never negative.</param>
    /// <param name="hasZone">Whether the text gives Z or an offset.</param>
    public static bool TryParse(ReadOnlySpan<byte> text, out ExactNumber instant, out bool hasZone)
    {
        (instant, hasZone) = (default, false);
        var (year, month, day) = (Digits(ref text, 4), Digits(ref text, 2, "-"u8), Digits(ref text, 2, "-"u8));
        if (year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
            return false;
        var (hour, minute) = (Digits(ref text, 2, "Tt "u8), Digits(ref text, 2, ":"u8));
        var (second, fraction) = (0, "");
        if (text is [(byte)':' or (>= (byte)'0' and <= (byte)'9'), ..])
        {
            second = Digits(ref text, 2, ":"u8);
            if (text is [(byte)'.' or (byte)',', .. var rest])
            {
                var length = rest.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and var end ? end : rest.Length;
                fraction = Encoding.ASCII.GetString(rest[..length]);
                text = rest[length..];
            }
        }
        text = text.TrimStart((byte)' ');
        hasZone = !text.IsEmpty;
        if (hour is < 0 or > 23 || minute is < 0 or > 59 || second is < 0 or > 59 || OffsetInMinutes(text) is not { } offset)
            return false;
        var seconds = (((new DateOnly(year, month, day).DayNumber + 1L) * 24 + hour) * 60 + minute - offset) * 60 + second;
        return ExactNumber.TryParse($"{seconds}.{fraction}", out instant);
    }

    private static int? OffsetInMinutes(ReadOnlySpan<byte> zone)
    {
        if (zone is [] or [(byte)'Z' or (byte)'z'] || zone.SequenceEqual("UTC"u8))
            return 0;
        if (zone is not [(byte)'+' or (byte)'-', .. var rest])
            return null;
        var hours = Digits(ref rest, 2);
        var minutes = rest.IsEmpty ? 0 : Digits(ref rest, 2, ":"u8);
        return rest.IsEmpty && hours is >= 0 and <= 23 && minutes is >= 0 and <= 59 ? (zone[0] == '-' ? -1 : 1) * (hours * 60 + minutes) : null;
    }

    /// <summary>Takes a number of this many digits, after an optional separator. -1 if there is none.</summary>
    private static int Digits(ref ReadOnlySpan<byte> text, int count, scoped ReadOnlySpan<byte> separators = default)
    {
        if (!text.IsEmpty && separators.Contains(text[0]))
            text = text[1..];
        if (text.Length < count || text[..count].ContainsAnyExceptInRange((byte)'0', (byte)'9'))
            return -1;
        var number = 0;
        foreach (var digit in text[..count])
            number = number * 10 + digit - '0';
        text = text[count..];
        return number;
    }
}
