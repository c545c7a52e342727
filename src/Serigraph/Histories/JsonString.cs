using System.Buffers;
using System.Globalization;
using System.Text;

namespace Serigraph.Histories;

/// <summary>The one spelling of each JSON string: only quotes, backslashes, control characters and lone surrogates are escaped.</summary>
internal static class JsonString
{
    public static void Write(ReadOnlySpan<char> text, ArrayBufferWriter<byte> output)
    {
        output.Write("\""u8);
        while (!text.IsEmpty)
        {
            var isWhole = Rune.DecodeFromUtf16(text, out var rune, out var length) == OperationStatus.Done;
            if (rune.Value is '"' or '\\' or '\n' or '\t')
                output.Write([(byte)'\\', (byte)(rune.Value switch { '\n' => 'n', '\t' => 't', var same => same })]);
            else if (!isWhole || Rune.IsControl(rune))
                Encoding.ASCII.GetBytes($"\\u{(int)text[0]:x4}", output);
            else
                output.Advance(rune.EncodeToUtf8(output.GetSpan(4)));
            text = text[length..];
        }
        output.Write("\""u8);
    }

    /// <summary>The characters of a well-formed string, given with its quotes.</summary>
    public static string Parse(ReadOnlySpan<byte> json) => TryParse(json, out var text) ? text : throw new FormatException();

    /// <summary>Fails on an escape that JSON does not have.</summary>
    public static bool TryParse(ReadOnlySpan<byte> json, out string text)
    {
        text = Encoding.UTF8.GetString(json[1..^1]);
        if (!text.Contains('\\'))
            return true;
        var plain = new StringBuilder(text.Length);
        for (var at = 0; at < text.Length; at++)
        {
            if (text[at] != '\\')
            {
                plain.Append(text[at]);
            }
            else if ("\"\\/bfnrt".IndexOf(text[++at]) is >= 0 and var escape)
            {
                plain.Append("\"\\/\b\f\n\r\t"[escape]);
            }
            else if (text[at] == 'u' && at + 4 < text.Length
                && ushort.TryParse(text.AsSpan(at + 1, 4), NumberStyles.AllowHexSpecifier, null, out var unit))
            {
                plain.Append((char)unit);
                at += 4;
            }
            else
            {
                return false;
            }
        }
        text = plain.ToString();
        return true;
    }

    /// <summary>The index of the quote that closes the well-formed string that opens at <paramref name="start"/>.</summary>
    public static int EndOf(ReadOnlySpan<byte> json, int start)
    {
        var at = start + 1;
        while (json[at] != '"')
            at += json[at] == '\\' ? 2 : 1;
        return at;
    }
}
