using System.Numerics;
using Serigraph.Histories;
using Serigraph.Support;

namespace Serigraph.Polygraph;

/// <summary>Checks internal consistency on one key at a time, and finds the reads that only one writer can have supplied.</summary>
internal sealed class KeyScanner(Footprint footprint)
{
    // An open-addressed table of the key's written values, at most half full.
    private Written[] _table = [];
    private int _shift;

    public sealed class Findings(int expectedEdges)
    {
        public List<Edge> ReadsFrom { get; } = new(expectedEdges);

        public int Reads { get; set; }

        public int? ImpossibleReader { get; set; }

        public int? UnrepeatingReader { get; set; }
    }

    /// <summary>Xor is that of the value's writers, so it is the writer when there is one.</summary>
    private record struct Written(int Value, int Count, int Xor, int Source);

    /// <summary>Reduces all operations on a key to its accesses, in place, and returns their number.</summary>
    public int Scan(Span<Access> ops, int firstVersion, int initialValue, Findings findings)
    {
        var accesses = ops[..KeepExternal(ops, findings, out var writes)];
        findings.Reads += accesses.Length - writes;
        if (writes < accesses.Length)
            FindSources(accesses, writes, firstVersion, initialValue, findings);
        else
            foreach (ref var write in accesses)
                write.Source = Access.SourceFor(firstVersion);
        return accesses.Length;
    }

    private int KeepExternal(Span<Access> ops, Findings findings, out int writes)
    {
        var kept = writes = 0;
        for (var next = 0; next < ops.Length;)
        {
            var (member, firstKept) = (ops[next].Member, kept);
            var (wrote, ownValue) = (false, 0);
            for (; next < ops.Length && ops[next].Member == member; next++)
            {
                var op = ops[next];
                if (op.IsWrite)
                    (wrote, ownValue) = (true, op.Value);
                else if (wrote && op.Kind == OpKind.Read)
                    findings.ImpossibleReader ??= op.Value != ownValue ? member : null;
                else if (kept == firstKept || ops[kept - 1].Value != op.Value)
                    ops[kept++] = op;
            }
            if (kept > firstKept + 1)
                findings.UnrepeatingReader ??= member;
            if (kept > firstKept)
                Footprint.Mark(wrote ? footprint.Overwrites : footprint.OnlyReads, member);
            if (wrote)
            {
                Footprint.Mark(footprint.Writes, member);
                ops[kept++] = new Access(member, OpKind.Write, ownValue);
                writes++;
            }
        }
        return kept;
    }

    private void FindSources(Span<Access> accesses, int writes, int firstVersion, int initialValue, Findings findings)
    {
        var size = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * writes + 2));
        Buffers.Reserve(ref _table, size);
        _shift = 32 - BitOperations.Log2((uint)size);
        var table = _table.AsSpan(0, size);
        table.Clear();

        var versions = firstVersion;
        SlotFor(table, initialValue) = new Written(initialValue, 1, Access.Initial, Access.SourceFor(versions++));
        foreach (ref var access in accesses)
        {
            if (!access.IsWrite)
                continue;
            ref var written = ref SlotFor(table, access.Value);
            if (written.Count++ == 0)
                (written.Value, written.Source) = (access.Value, Access.SourceFor(versions++));
            written.Xor ^= access.Member;
            access.Source = written.Source;
        }

        // Backwards, so that a member's write is at hand for its reads: nobody supplies their own read.
        var write = new Access(Members.None, OpKind.Write, 0);
        for (var index = accesses.Length - 1; index >= 0; index--)
        {
            ref var access = ref accesses[index];
            if (access.IsWrite)
            {
                write = access;
                continue;
            }
            var (_, count, xor, source) = SlotFor(table, access.Value);
            if (write.Member == access.Member && write.Value == access.Value)
                (count, xor) = (count - 1, xor ^ access.Member);
            access.Source = count == 1 ? xor : source;
            if (count == 0)
                findings.ImpossibleReader ??= access.Member;
            else if (count == 1 && xor != Access.Initial)
                findings.ReadsFrom.Add(new Edge(xor, access.Member));
        }
    }

    private ref Written SlotFor(Span<Written> table, int value)
    {
        var slot = (int)((uint)value * 0x9E3779B1 >> _shift);
        while (table[slot].Count != 0 && table[slot].Value != value)
            slot = (slot + 1) & (table.Length - 1);
        return ref table[slot];
    }
}
