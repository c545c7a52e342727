using System.Globalization;

namespace Serigraph.Formats.Syntax;

/// <summary>An ISO 8601 time with every digit of its fraction. DateTimeOffset would round it to 100 ns.</summary>
internal readonly ref struct IsoTime
{
    /// <summary>Whole seconds since 1970, in UTC if the time has a zone.</summary>
    public long Seconds { get; private init; }

    /// <summary>The digits after the point.</summary>
    public ReadOnlySpan<byte> Fraction { get; private init; }

    public bool HasZone { get; private init; }

    /// <summary>Writes a count of ticks since 1970, with no zone.</summary>
    public static string Format(long ticks, long ticksPerSecond)
    {
        var (seconds, part) = Math.DivRem(ticks, ticksPerSecond);
        if (part < 0)
            (seconds, part) = (seconds - 1, part + ticksPerSecond);
        var fraction = part == 0 ? "" : "." + (part + ticksPerSecond).ToString(CultureInfo.InvariantCulture)[1..];
        return DateTimeOffset.FromUnixTimeSeconds(seconds).ToString("s", CultureInfo.InvariantCulture) + fraction;
    }

    /// <summary>Reads 2025-01-31T12:00:00.5+01:00, also with a space for the T, and without separators, seconds or zone.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out IsoTime time)
    {
        time = default;
        var (year, month, day) = (Digits(ref text, 4), Digits(ref text, 2, "-"u8), Digits(ref text, 2, "-"u8));
        if (year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
            return false;
        var (hour, minute) = (Digits(ref text, 2, "Tt "u8), Digits(ref text, 2, ":"u8));
        var second = 0;
        var fraction = text[..0];
        if (text is [(byte)':' or (>= (byte)'0' and <= (byte)'9'), ..])
        {
            second = Digits(ref text, 2, ":"u8);
            if (text is [(byte)'.' or (byte)',', .. var rest])
            {
                var length = rest.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and var end ? end : rest.Length;
                fraction = rest[..length];
                text = rest[length..];
            }
        }
        text = text.TrimStart((byte)' ');
        if (hour is < 0 or > 23 || minute is < 0 or > 59 || second is < 0 or > 59 || OffsetInMinutes(text) is not { } offset)
            return false;
        long days = new DateOnly(year, month, day).DayNumber - new DateOnly(1970, 1, 1).DayNumber;
        var seconds = ((days * 24 + hour) * 60 + minute - offset) * 60 + second;
        time = new IsoTime { Seconds = seconds, Fraction = fraction, HasZone = !text.IsEmpty };
        return seconds >= DateTimeOffset.MinValue.ToUnixTimeSeconds() && seconds <= DateTimeOffset.MaxValue.ToUnixTimeSeconds();
    }

    private static int? OffsetInMinutes(ReadOnlySpan<byte> zone)
    {
        if (zone is [] or [(byte)'Z' or (byte)'z'] || zone.SequenceEqual("UTC"u8))
            return 0;
        if (zone is not [(byte)'+' or (byte)'-', .. var rest])
            return null;
        var hours = Digits(ref rest, 2);
        var minutes = rest.IsEmpty ? 0 : Digits(ref rest, 2, ":"u8);
        var sign = zone[0] == '-' ? -1 : 1;
        return rest.IsEmpty && hours is >= 0 and <= 23 && minutes is >= 0 and <= 59 ? sign * (hours * 60 + minutes) : null;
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
