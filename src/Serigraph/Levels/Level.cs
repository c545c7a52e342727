namespace Serigraph;

/// <summary>
/// An isolation level. From <see cref="ReadCommitted"/> to <see cref="StrictSerializable"/> each implies those before it.
/// </summary>
public enum Level
{
    /// <summary>No aborted, intermediate, unwritten or circular reads.</summary>
    ReadCommitted,

    /// <summary>Once a transaction has read from another, its later reads see all of that one's writes.</summary>
    MonotonicAtomicView,

    /// <summary>A transaction sees all of another's writes or none, and those of its own session.</summary>
    ReadAtomic,

    /// <summary>A transaction sees whatever the transactions that it sees have seen.</summary>
    Causal,

    /// <summary>Every transaction sees a prefix of one commit order.</summary>
    Prefix,

    /// <summary>Prefix consistency in which two writers of one key never overlap.</summary>
    SnapshotIsolation,

    /// <summary>The transactions could have run one at a time.</summary>
    Serializable,

    /// <summary>Serializable in an order that respects real time.</summary>
    StrictSerializable,

    /// <summary>Snapshot isolation in which a snapshot holds whatever ended before its transaction began.</summary>
    StrongSnapshotIsolation,
}
