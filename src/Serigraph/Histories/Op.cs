namespace Serigraph.Histories;

internal enum OpKind
{
    Read,
    Write,
    ReadList,
    Append,
}

/// <summary>One operation in eight bytes.</summary>
internal readonly struct Op(OpKind kind, int key, int value)
{
    private readonly int _keyAndKind = key << 2 | (int)kind;

    /// <summary>A code of <see cref="History.Values"/>; for a list read, a handle for <see cref="History.ListAt"/>.</summary>
    public int Value { get; } = value;

    /// <summary>The key's index, below <see cref="History.KeyCount"/>.</summary>
    public int Key => _keyAndKind >>> 2;

    public OpKind Kind => (OpKind)(_keyAndKind & 3);

    /// <summary>Whether this is a write or an append.</summary>
    public bool IsWrite => (_keyAndKind & 1) != 0;
}
