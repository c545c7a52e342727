using System.Runtime.InteropServices;

namespace Serigraph.Cli;

/// <summary>
/// Asks Linux to back large arrays with 2 MiB pages. A check is short and touches most of its memory once, so in a virtual machine
/// faulting 4 KiB pages in can cost more than the work. This is only advice: if any call fails, nothing changes but speed.
/// </summary>
internal static class HugePages
{
    private const int Page = 4096, HugePage = 2 << 20, ReadAndWrite = 3, AdviseHugePages = 14, AdviseDump = 17;

    // With this much memory the collector reserves twice as much address space or more, with its large-object region near the start.
    private const long LeastMemory = 1L << 30;
    private const int Prepared = 32 << 20;

    private static byte[]? _spacer;

    /// <summary>Call it before any large array exists.</summary>
    public static void Request()
    {
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess || Environment.SystemPageSize != Page)
            return;
        var memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (memory < LeastMemory)
            return;

        // The region's first huge page is already mapped in small ones. An array that is never touched moves later ones past it.
        _spacer = GC.AllocateUninitializedArray<byte>(HugePage - 2 * Page);
        var region = Marshal.UnsafeAddrOfPinnedArrayElement(_spacer, 0) & ~(Page - 1);

        // The collector opens its reserved space an array at a time, and a huge page needs 2 MiB that are open and alike.
        _ = Protect(region, Prepared, ReadAndWrite);
        _ = Advise(region, Prepared, AdviseDump);
        _ = Advise(region + HugePage, (nint)memory, AdviseHugePages);
    }

    [DllImport("libc", EntryPoint = "mprotect")]
    private static extern int Protect(nint start, nint length, int protection);

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint start, nint length, int advice);
}
