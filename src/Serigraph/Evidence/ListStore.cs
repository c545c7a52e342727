using System.Runtime.InteropServices;
using Serigraph.Histories;

namespace Serigraph.Evidence;

/// <summary>The lists of a replay. A list only grows, so a version of it is just a length.</summary>
internal sealed class ListStore(History history)
{
    private readonly Dictionary<int, List<int>> _committed = [];

    // By key, the appends so far of the transaction being read.
    private readonly Dictionary<int, (int Transaction, List<int> Elements)> _own = [];

    public int LengthOf(int key) => Committed(key).Count;

    public void Commit(Op append) => Committed(append.Key).Add(append.Value);

    public void NoteOwn(int transaction, Op append)
    {
        if (!HasOwn(transaction, append.Key))
            _own[append.Key] = (transaction, []);
        _own[append.Key].Elements.Add(append.Value);
    }

    public bool HasOwn(int transaction, int key) => _own.TryGetValue(key, out var own) && own.Transaction == transaction;

    /// <summary>Whether a read returned the version of this length, followed by its own transaction's appends so far.</summary>
    public bool Explains(int transaction, Op read, int version)
    {
        var list = history.ListAt(read.Value);
        ReadOnlySpan<int> own = HasOwn(transaction, read.Key) ? CollectionsMarshal.AsSpan(_own[read.Key].Elements) : [];
        return list.Length == version + own.Length && list.EndsWith(own)
            && list.StartsWith(CollectionsMarshal.AsSpan(Committed(read.Key))[..version]);
    }

    private List<int> Committed(int key)
    {
        if (!_committed.TryGetValue(key, out var list))
            _committed[key] = list = [.. history.ListAt(history.InitialValues[key])];
        return list;
    }
}
