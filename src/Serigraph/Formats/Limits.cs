namespace Serigraph.Formats;

/// <summary>What a reader refuses, however well formed. docs/formats.md states these.</summary>
internal static class Limits
{
    public const int Nesting = 256;

    /// <summary>In bytes, of one string, number or value, and of one line of a line-based format.</summary>
    public const int TokenLength = 16 << 20;

    public const long UnpackedSize = 16L << 30;

    /// <summary>A gzip file may unpack to this size whatever its own; beyond it, to <see cref="UnpackedRatio"/> times its own.</summary>
    public const long FreelyUnpacked = 256 << 20;

    public const int UnpackedRatio = 200;

    public static string TooLong(string what) => $"{what} is longer than the limit of {TokenLength >> 20} MiB";
}
