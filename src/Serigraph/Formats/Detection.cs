using Serigraph.Formats.Io;
using Serigraph.Formats.Readers;
using Serigraph.Formats.Syntax;

namespace Serigraph.Formats;

/// <summary>Tells a format from the start of its content. A near miss goes to the likeliest reader, which can say what is wrong.</summary>
internal static class Detection
{
    private const int BinaryHead = 256;

    private static ReadOnlySpan<byte> Space => " \t\r\n\f"u8;

    /// <summary>Leaves a text format's input as UTF-8. Null if the input is like no format.</summary>
    public static Format? Detect(Input input)
    {
        var head = input.Peek(BinaryHead);
        if (BincodeReader.Recognizes(head))
            return Format.Bincode;
        if (CobraReader.Recognizes(head))
            return Format.Cobra;
        Decoding.ToUtf8(input);
        for (var window = Input.WindowSize / 2; ; window *= 8)
        {
            head = input.Peek(window);
            if (head.TrimStart(Space).Length >= BinaryHead || head.Length < window || window > Limits.TokenLength)
                return OfText(head.TrimStart(Space));
        }
    }

    private static Format? OfText(ReadOnlySpan<byte> text)
    {
        if (text.IsEmpty)
            return Format.Native;
        var rest = text[1..].TrimStart(Space);
        return (char)text[0] switch
        {
            ';' or '#' or '(' => Format.JepsenEdn,
            '/' => rest is [(byte)'/', ..] ? AfterComments(text) : null,
            '{' => IsEdnMap(rest) ? Format.JepsenEdn : OfJsonObject(text, isInArray: false),
            '[' => rest switch
            {
                [(byte)'[', ..] or [] => Format.DbcopJson,
                [(byte)'{', .. var map] => IsEdnMap(map) ? Format.JepsenEdn : OfJsonObject(rest, isInArray: true),
                [(byte)';' or (byte)'#', ..] => Format.JepsenEdn,
                [(byte)']', .. var after] when after.Trim(Space).IsEmpty => Format.JepsenJson,
                _ => Format.DbcopHist,
            },
            '-' or '=' => text.TrimStart("-= \t\r\n"u8) is [(byte)'[' or (byte)'/', ..] ? Format.DbcopHist : Format.Awdit,
            _ => text.TrimStart("rwRW"u8).Length != text.Length - 1 ? null
                : rest is [(byte)'(', ..] ? Format.Text
                : text is [_, (byte)' ' or (byte)'\t', ..] ? Format.Awdit
                : null,
        };
    }

    /// <summary>Only .hist has such comments, but JSON with one in front should hear that from a JSON reader.</summary>
    private static Format AfterComments(ReadOnlySpan<byte> text)
    {
        while (text.StartsWith("//"u8))
            text = text.IndexOfAny("\r\n"u8) is >= 0 and var end ? text[end..].TrimStart(Space) : default;
        return text is [(byte)'{', ..] or [(byte)'[', (byte)'{' or (byte)'[', ..] ? OfText(text)!.Value : Format.DbcopHist;
    }

    private static bool IsEdnMap(ReadOnlySpan<byte> inside) => inside.TrimStart(Space) is [(byte)':' or (byte)';' or (byte)',', ..];

    private static Format OfJsonObject(ReadOnlySpan<byte> text, bool isInArray)
    {
        bool hasType = false, hasValue = false, hasProcess = false, hasData = false;
        var scanner = new Scanner(Input.Of(text), Dialect.Json);
        try
        {
            scanner.Next();
            for (; scanner.NextElement(); scanner.SkipField())
            {
                if (scanner.Is("ops"u8) || scanner.Is("serigraph"u8))
                    return Format.Native;
                hasType |= scanner.Is("type"u8);
                hasValue |= scanner.Is("value"u8) || scanner.Is("isInitial"u8);
                hasProcess |= scanner.Is("process"u8) || scanner.Is("f"u8);
                hasData |= scanner.Is("data"u8) || scanner.Is("params"u8);
            }
        }
        catch (HistoryFormatException)
        {
            // The object is broken or longer than the head. The fields so far decide.
        }
        return isInArray || (hasType && (hasValue || hasProcess)) || (hasValue && hasProcess) ? Format.JepsenJson
            : hasValue ? Format.Viper
            : hasData ? Format.DbcopJson
            : Format.Native;
    }
}
