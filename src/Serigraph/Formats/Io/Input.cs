using System.Runtime.CompilerServices;
using System.Text;

namespace Serigraph.Formats.Io;

/// <summary>A window that slides over a stream. Readers scan it in place, and every refill polls for cancellation.</summary>
internal sealed class Input(Stream stream, string? path, CancellationToken cancellation, byte[]? buffer = null)
{
    public const int WindowSize = 64 << 10;

    /// <summary>Room for the 0 after <see cref="End"/>.</summary>
    private const int Padding = 1;

    // Invariant: Buffer[Position..End] is unread, and Buffer[End] is 0, which stops every scanning loop.
    public byte[] Buffer = Cleared(buffer ?? NewBuffer());
    public int Position, End;

    private Stream _stream = stream;
    private long _bufferOffset;
    private bool _isExhausted;

    public string? Path => path;

    /// <summary>The number of bytes in all, or 0 if that is not known.</summary>
    public long Length { get; private set; } = stream.CanSeek ? Math.Max(0, stream.Length - stream.Position) : 0;

    /// <summary>The number of bytes before <see cref="Position"/>.</summary>
    public long Offset => _bufferOffset + Position;

    public ReadOnlySpan<byte> Unread => Buffer.AsSpan(Position, End - Position);

    public static byte[] NewBuffer() => GC.AllocateUninitializedArray<byte>(WindowSize + Padding);

    public static Input Of(ReadOnlySpan<byte> bytes, string? path = null) =>
        new(new MemoryStream(bytes.ToArray()), path, default, new byte[bytes.Length + 1 + Padding]);

    public double ShareRead() => Length > 0 ? (double)Offset / Length : 0;

    /// <summary>Whether this many bytes are left; if so, they are in <see cref="Unread"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Has(int count) => End - Position >= count || FillTo(count);

    /// <summary>The next bytes, as many as are left up to the count.</summary>
    public ReadOnlySpan<byte> Peek(int count) => Has(count) ? Unread[..count] : Unread;

    /// <summary>Adds to <see cref="Unread"/>, which may move. False at the end of the stream.</summary>
    public bool Fill()
    {
        cancellation.ThrowIfCancellationRequested();
        if (_isExhausted)
            return false;
        var unread = Unread;
        if (unread.Length == Buffer.Length - Padding)
            Buffer = new byte[unread.Length * 2 + Padding];
        unread.CopyTo(Buffer);
        _bufferOffset += Position;
        (Position, End) = (0, unread.Length);

        // A long token is scanned afresh after each refill, so its buffer must be filled to keep that linear.
        var room = Buffer.AsSpan(End..^Padding);
        var count = Read(room, End > WindowSize ? room.Length : 1);
        End += count;
        Buffer[End] = 0;
        _isExhausted = count == 0;
        return !_isExhausted;
    }

    /// <summary>From here on, reads what a decoder makes of the bytes that are left.</summary>
    public void Decode(Func<Stream, Stream> decoder)
    {
        _stream = decoder(new JoinedStream(Unread.ToArray(), _stream));
        (Position, End, Length, _bufferOffset, _isExhausted) = (0, 0, 0, 0, false);
        Buffer[0] = 0;
    }

    public HistoryFormatException Fault(long offset, string cause) => HistoryFormatException.AtByte(path, offset, cause);

    private static byte[] Cleared(byte[] buffer)
    {
        buffer[0] = 0;
        return buffer;
    }

    private bool FillTo(int count)
    {
        while (End - Position < count)
        {
            if (!Fill())
                return false;
        }
        return true;
    }

    private int Read(Span<byte> room, int least)
    {
        try
        {
            return _stream.ReadAtLeast(room, least, throwOnEndOfStream: false);
        }
        catch (InvalidDataException e)
        {
            throw new HistoryFormatException(path, e.Message, e);
        }
        catch (DecoderFallbackException e)
        {
            throw new HistoryFormatException(path, "the text is cut off or damaged: it starts as UTF-16 or UTF-32 but does not stay so", e);
        }
    }
}
