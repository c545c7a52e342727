namespace Serigraph.Support;

/// <summary>Two ints in one long.</summary>
internal static class Pair
{
    /// <summary>Sorts by <paramref name="high"/>, then by <paramref name="low"/> if that is not negative.</summary>
    public static long Of(int high, int low) => (long)high << 32 | (uint)low;

    public static int High(long pair) => (int)(pair >> 32);

    public static int Low(long pair) => (int)pair;

    /// <summary>
    /// A dictionary key. A long hashes to its halves' xor, which for near neighbours takes few values; an odd factor spreads them.
    /// </summary>
    public static long Hashable(int first, int second) => unchecked(Of(first, second) * -7046029254386353131);
}
