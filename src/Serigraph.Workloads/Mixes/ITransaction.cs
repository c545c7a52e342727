namespace Serigraph.Workloads.Mixes;

/// <summary>What a workload may do inside a transaction.</summary>
internal interface ITransaction
{
    Serials Serials { get; }

    /// <summary>The row's value, or 0 if there is no such row.</summary>
    long Read(Row row);

    void Write(Row row, long value);

    /// <summary>Reads a counter and writes it back changed. Returns the value read.</summary>
    long Add(Row row, long change)
    {
        var value = Read(row);
        Write(row, value + change);
        return value;
    }

    /// <summary>Adds to an owner's list, which is a row for its length and a row for each entry.</summary>
    void Push(Table lengths, Table entries, long owner, long entry) => Write(entries[owner, Add(lengths[owner], 1)], entry);

    /// <summary>Reads the end of such a list.</summary>
    void ReadLatest(Table lengths, Table entries, long owner, int count)
    {
        var length = Read(lengths[owner]);
        for (var index = Math.Max(0, length - count); index < length; index++)
            Read(entries[owner, index]);
    }
}

/// <summary>Gives a session numbers from 0 up that no session gets again.</summary>
internal sealed class Serials(int session, int sessions)
{
    private long _taken;

    public long Next() => _taken++ * sessions + session;
}
