using System.Text;
using Serigraph.Formats;

namespace Serigraph;

public sealed partial class History
{
    /// <summary>Reads a file, or a folder that holds one history, in any supported format, packed with gzip or not.</summary>
    /// <exception cref="HistoryFormatException">The content is not a history.</exception>
    /// <exception cref="IOException">The path does not exist or cannot be read.</exception>
    /// <exception cref="UnauthorizedAccessException">The path may not be read.</exception>
    /// <exception cref="ArgumentException">An option is not valid.</exception>
    public static History Load(string path, LoadOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new Loader(options, cancellation).Load(path);
    }

    /// <summary>Reads the rest of a stream, in any supported format, packed with gzip or not. The stream stays open.</summary>
    /// <exception cref="HistoryFormatException">The content is not a history.</exception>
    /// <exception cref="ArgumentException">An option is not valid.</exception>
    public static History Load(Stream stream, LoadOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return new Loader(options, cancellation).Load(stream, path: null);
    }

    /// <summary>Writes the history as native JSON Lines. The file is written whole or not at all.</summary>
    public void Save(string path) => AtomicFile.Write(path, Save);

    /// <summary>Writes the history as native JSON Lines. The stream stays open.</summary>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        new NativeWriter(this, stream).Write();
    }

    internal static History Parse(string text) => Load(new MemoryStream(Encoding.UTF8.GetBytes(text)));
}
