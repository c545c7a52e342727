using System.Runtime.InteropServices;
using Serigraph.Support;

namespace Serigraph.Solving;

/// <summary>A clause that watches a literal, and another of its literals: while that one is true, the clause needs no visit.</summary>
internal readonly record struct Watch(int Clause, Lit Blocker);

/// <summary>The clauses, in one flat array, each watched on its first two literals.</summary>
internal sealed class ClauseStore
{
    /// <summary>The glue of a clause that must never be forgotten.</summary>
    public const int Permanent = 0;

    private const int Header = 2;

    // A clause is its length, its glue and its literals; it is known by the offset of its length.
    private int[] _arena = new int[256];
    private int _used;
    private List<Watch>?[] _watches = [];

    /// <summary>The number of clauses that may be forgotten.</summary>
    public int Forgettable { get; private set; }

    public Span<Lit> this[int clause] => MemoryMarshal.Cast<int, Lit>(_arena.AsSpan(clause + Header, _arena[clause]));

    public void MakeRoomFor(int variables) => Buffers.Reserve(ref _watches, 2 * variables);

    public List<Watch>? WatchesOf(Lit lit) => _watches[lit.Code];

    public void Watch(Lit lit, Watch watch) => (_watches[lit.Code] ??= []).Add(watch);

    /// <summary>Glue is the number of decision levels in the clause when it was made; low glue predicts usefulness.</summary>
    public int Add(ReadOnlySpan<Lit> lits, int glue)
    {
        var clause = _used;
        Buffers.Reserve(ref _arena, _used = checked(_used + Header + lits.Length));
        (_arena[clause], _arena[clause + 1]) = (lits.Length, glue);
        lits.CopyTo(this[clause]);
        Watch(lits[0], new Watch(clause, lits[1]));
        Watch(lits[1], new Watch(clause, lits[0]));
        Forgettable += glue == Permanent ? 0 : 1;
        return clause;
    }

    /// <summary>Forgets the half with the most glue, the older first. Clauses are renumbered, so none may be serving as a reason.</summary>
    public void ForgetHalf()
    {
        var (old, oldUsed) = (_arena, _used);
        var ranks = new List<long>(Forgettable);
        for (var clause = 0; clause < oldUsed; clause += Header + old[clause])
        {
            if (old[clause + 1] != Permanent)
                ranks.Add(Rank(clause));
        }
        ranks.Sort();

        (_arena, _used, Forgettable) = (new int[oldUsed], 0, 0);
        foreach (var watches in _watches)
            watches?.Clear();
        for (var clause = 0; clause < oldUsed; clause += Header + old[clause])
        {
            if (old[clause + 1] == Permanent || Rank(clause) < ranks[ranks.Count / 2])
                Add(MemoryMarshal.Cast<int, Lit>(old.AsSpan(clause + Header, old[clause])), old[clause + 1]);
        }

        long Rank(int clause) => Pair.Of(old[clause + 1], int.MaxValue - clause);
    }
}
