namespace Serigraph.Cli.Checking;

internal static class MemoryLimit
{
    // The program's code, stacks and the collector's own tables lie outside the heap.
    private const long MegabytesBesideHeap = 16;

    /// <summary>Caps the heap. An allocation beyond the cap throws, and the check turns that into an unknown verdict.</summary>
    public static void Set(int megabytes)
    {
        AppContext.SetData("GCHeapHardLimit", (ulong)(megabytes - MegabytesBesideHeap) << 20);
        GC.RefreshMemoryLimit();
    }
}
