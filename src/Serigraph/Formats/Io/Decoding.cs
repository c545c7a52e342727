using System.Text;

namespace Serigraph.Formats.Io;

/// <summary>The one place that undoes how a file was saved, so that readers see plain bytes or plain UTF-8.</summary>
internal static class Decoding
{
    public static void Unpack(Input input)
    {
        if (Gunzip.Recognizes(input.Peek(3)))
            input.Decode(packed => new Gunzip(packed));
    }

    /// <summary>Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8.</summary>
    public static void ToUtf8(Input input)
    {
        if (WideEncodingOf(input.Peek(4)) is { } encoding)
            input.Decode(text => Encoding.CreateTranscodingStream(text, encoding, Encoding.UTF8, leaveOpen: true));
        while (input.Peek(3).SequenceEqual(Encoding.UTF8.Preamble))
            input.Position += 3;
    }

    /// <summary>Every text format starts with ASCII, so zero bytes give away a wide encoding that has no mark.</summary>
    public static Encoding? WideEncodingOf(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => new UTF32Encoding(bigEndian: false, byteOrderMark: false, throwOnInvalidCharacters: true),
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false, throwOnInvalidCharacters: true),
        [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => new UnicodeEncoding(bigEndian: false, byteOrderMark: false, throwOnInvalidBytes: true),
        [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => new UnicodeEncoding(bigEndian: true, byteOrderMark: false, throwOnInvalidBytes: true),
        _ => null,
    };
}
