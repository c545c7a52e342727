using System.IO.Compression;

namespace Serigraph.Formats.Io;

/// <summary>
/// Unpacks gzip within the size limits. GZipStream takes a file that is cut off for a whole one, which could hide a violation;
/// so one more gzip member is fed in after the file, and its content comes out intact only if the file was whole.
/// </summary>
internal sealed class Gunzip : ForwardStream
{
    private const string Damaged = "the gzip data is cut off or damaged";

    private readonly Packed _packed;
    private readonly GZipStream _gzip;
    private long _unpacked;
    private bool _isDone;

    public Gunzip(Stream packed) => _gzip = new GZipStream(_packed = new Packed(packed), CompressionMode.Decompress);

    private static ReadOnlySpan<byte> Marker => "the end"u8;

    public static bool Recognizes(ReadOnlySpan<byte> head) => head is [0x1F, 0x8B, 8, ..];

    public override int Read(Span<byte> buffer)
    {
        if (_isDone || buffer.IsEmpty)
            return 0;
        var count = Inflate(buffer);
        if (count == 0 || _packed.IsPastEnd)
        {
            List<byte> tail = [.. buffer[..count]];
            while (tail.Count <= Marker.Length && Inflate(buffer[..1]) == 1)
                tail.Add(buffer[0]);
            _isDone = true;
            _gzip.Dispose();
            return Marker.SequenceEqual([.. tail]) ? 0 : throw Fault(Damaged);
        }
        _unpacked += count;
        if (_unpacked > Limits.UnpackedSize)
            throw Fault($"the gzip data unpacks to more than the limit of {Limits.UnpackedSize >> 30} GiB; unpack it first");
        if (_unpacked > Limits.FreelyUnpacked && _unpacked > _packed.Count * Limits.UnpackedRatio)
            throw Fault($"the gzip data unpacks to more than the limit of {Limits.UnpackedRatio} times its size; unpack it first");
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _gzip.Dispose();
        base.Dispose(disposing);
    }

    private int Inflate(Span<byte> buffer)
    {
        try
        {
            return _gzip.Read(buffer);
        }
        catch (InvalidDataException)
        {
            throw Fault(Damaged);
        }
    }

    private InvalidDataException Fault(string cause) => new($"byte {_packed.Count}: {cause}");

    /// <summary>The file, then the marker's member. GZipStream asks for more only when it has given out all that it can.</summary>
    private sealed class Packed(Stream file) : ForwardStream
    {
        private MemoryStream? _member;

        public long Count { get; private set; }

        public bool IsPastEnd => _member is not null;

        public override int Read(Span<byte> buffer)
        {
            if (_member is null)
            {
                var count = file.Read(buffer);
                Count += count;
                if (count > 0)
                    return count;
                _member = new MemoryStream();
                using (var gzip = new GZipStream(_member, CompressionLevel.NoCompression, leaveOpen: true))
                    gzip.Write(Marker);
                _member.Position = 0;
            }
            return _member.Read(buffer);
        }
    }
}
