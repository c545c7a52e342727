using System.IO.Compression;
using System.Text;

namespace Serigraph.Tests.Formats;

/// <summary>Loads bytes and shows the history as native text, with single quotes for double ones so that tests read easily.</summary>
internal static class Loading
{
    public static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    public static string Json(string text) => text.Replace('\'', '"');

    public static History Load(byte[] bytes, LoadOptions options = null) => History.Load(new MemoryStream(bytes), options);

    public static History Load(string text, LoadOptions options = null) => Load(Bytes(Json(text)), options);

    public static byte[] Saved(History history)
    {
        var saved = new MemoryStream();
        history.Save(saved);
        return saved.ToArray();
    }

    public static string Shown(History history) => Encoding.UTF8.GetString(Saved(history)).Replace('"', '\'').TrimEnd();

    public static string Shown(string text, LoadOptions options = null) => Shown(Load(text, options));

    public static string FaultOf(byte[] bytes, LoadOptions options = null) =>
        Assert.Throws<HistoryFormatException>(() => Load(bytes, options)).Message;

    public static void AssertFault(string text, string place, string cause, LoadOptions options = null)
    {
        var message = FaultOf(Bytes(Json(text)), options);
        Assert.StartsWith(place + ": ", message);
        Assert.Contains(cause, message);
    }

    public static byte[] Gzip(byte[] bytes, CompressionLevel level = CompressionLevel.Optimal)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, level))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    /// <summary>Gives a few bytes at a time, like a slow pipe, so that every token meets the end of the buffer.</summary>
    public static Stream Trickle(byte[] bytes, int step) => new TrickleStream(bytes, step);

    private sealed class TrickleStream(byte[] bytes, int step) : Serigraph.Formats.Io.ForwardStream
    {
        private readonly MemoryStream _bytes = new(bytes);

        public override int Read(Span<byte> buffer) => _bytes.Read(buffer[..Math.Min(step, buffer.Length)]);
    }
}
