using System.Globalization;

namespace Serigraph.Histories;

/// <summary>A decimal number of any size and precision: 0.Digits × 10^Point. Equal numbers have equal fields.</summary>
/// <param name="Sign">-1, 0 or 1.</param>
/// <param name="Digits">With no zero at either end.</param>
/// <param name="Point">How many digits stand before the decimal point.</param>
internal readonly record struct ExactNumber(int Sign, string Digits, long Point)
{
    /// <summary>Beyond this many zeros of padding, a number is written with an exponent.</summary>
    private const int MostZeros = 40;

    /// <summary>Takes JSON's numbers, also with a plus sign, leading zeros or nothing after the point.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out ExactNumber number)
    {
        number = new ExactNumber(0, "", 0);
        var sign = text is ['-', ..] ? -1 : 1;
        if (text is ['-' or '+', ..])
            text = text[1..];
        var exponent = 0;
        if (text.IndexOfAny('e', 'E') is >= 0 and var e)
        {
            if (!int.TryParse(text[(e + 1)..], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent))
                return false;
            text = text[..e];
        }
        var whole = text.IndexOf('.') is >= 0 and var point ? point : text.Length;
        ReadOnlySpan<char> digits = whole < text.Length ? string.Concat(text[..whole], text[(whole + 1)..]) : text;
        if (whole == 0 || digits.ContainsAnyExceptInRange('0', '9'))
            return false;
        var significant = digits.TrimStart('0');
        var leadingZeros = digits.Length - significant.Length;
        if (!significant.IsEmpty)
            number = new ExactNumber(sign, new string(significant.TrimEnd('0')), (long)exponent + whole - leadingZeros);
        return Math.Abs(number.Point) < int.MaxValue;
    }

    public static int Compare(ExactNumber a, ExactNumber b) =>
        a.Sign != b.Sign ? a.Sign - b.Sign
        : a.Sign * (a.Point != b.Point ? a.Point.CompareTo(b.Point) : string.CompareOrdinal(a.Digits, b.Digits));

    /// <summary>The one spelling of this number in JSON.</summary>
    public override string ToString()
    {
        var zeros = Point - Digits.Length;
        var magnitude = Sign == 0 ? "0"
            : zeros > MostZeros || Point < -MostZeros ? $"{Digits[0]}{(Digits.Length > 1 ? "." : "")}{Digits[1..]}e{Point - 1}"
            : zeros >= 0 ? Digits + new string('0', (int)zeros)
            : Point > 0 ? Digits.Insert((int)Point, ".")
            : "0." + new string('0', (int)-Point) + Digits;
        return Sign < 0 ? "-" + magnitude : magnitude;
    }
}
