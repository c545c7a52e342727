namespace Serigraph.Histories;

/// <summary>Grows arrays without clearing them, so that room that is never used is never touched and costs no memory.</summary>
internal static class Growth
{
    public static void Double<T>(ref T[] array, int used, int extra = 1) where T : unmanaged =>
        Resize(ref array, used, Math.Max(Math.Max((long)used + extra, 64), Math.Min(array.Length * 2L, Array.MaxLength)));

    public static void Resize<T>(ref T[] array, int used, long length) where T : unmanaged
    {
        var resized = GC.AllocateUninitializedArray<T>(Checked(length));
        array.AsSpan(0, used).CopyTo(resized);
        array = resized;
    }

    public static int Checked(long length) =>
        length <= Array.MaxLength ? (int)length : throw new InsufficientMemoryException("The history has more parts than an array holds.");
}
