using System.Buffers;
using System.Buffers.Text;
using Serigraph.Histories;

namespace Serigraph.Recording;

/// <summary>One transaction's line of the native format, built an operation at a time in buffers that are used again.</summary>
internal sealed class NativeLine
{
    private const int LongestInteger = 20;

    private readonly ArrayBufferWriter<byte> _ops = new();
    private readonly ArrayBufferWriter<byte> _line = new();

    public void Clear() => _ops.ResetWrittenCount();

    public void Add(OpKind kind, long key, long? value)
    {
        Open(kind);
        Put(_ops, ","u8, key);
        if (value is { } integer)
            Put(_ops, ","u8, integer);
        else
            Put(_ops, ",null"u8);
        Put(_ops, "]"u8);
    }

    public void Add(OpKind kind, ReadOnlySpan<byte> keyJson, ReadOnlySpan<byte> valueJson)
    {
        Open(kind);
        Put(_ops, ","u8);
        Put(_ops, keyJson);
        Put(_ops, ","u8);
        Put(_ops, valueJson);
        Put(_ops, "]"u8);
    }

    /// <summary>The whole line with its newline, valid until the next call.</summary>
    public ReadOnlySpan<byte> Finish(int session, Outcome outcome, long? start, long? end)
    {
        _line.ResetWrittenCount();
        Put(_line, "{\"session\":"u8, session);
        if (outcome != Outcome.Committed)
            Put(_line, outcome == Outcome.Aborted ? ",\"status\":\"aborted\""u8 : ",\"status\":\"unknown\""u8);
        if (start is { } began)
            Put(_line, ",\"start\":"u8, began);
        if (end is { } ended)
            Put(_line, ",\"end\":"u8, ended);
        Put(_line, ",\"ops\":["u8);
        Put(_line, _ops.WrittenSpan);
        Put(_line, "]}\n"u8);
        return _line.WrittenSpan;
    }

    private void Open(OpKind kind)
    {
        var text = kind switch
        {
            OpKind.Write => ",[\"w\""u8,
            OpKind.Append => ",[\"append\""u8,
            _ => ",[\"r\""u8,
        };
        Put(_ops, _ops.WrittenCount == 0 ? text[1..] : text);
    }

    private static void Put(ArrayBufferWriter<byte> buffer, ReadOnlySpan<byte> text)
    {
        text.CopyTo(buffer.GetSpan(text.Length));
        buffer.Advance(text.Length);
    }

    private static void Put(ArrayBufferWriter<byte> buffer, ReadOnlySpan<byte> prefix, long integer)
    {
        var space = buffer.GetSpan(prefix.Length + LongestInteger);
        prefix.CopyTo(space);
        Utf8Formatter.TryFormat(integer, space[prefix.Length..], out var digits);
        buffer.Advance(prefix.Length + digits);
    }
}
