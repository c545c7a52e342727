namespace Serigraph.Tests.Oracle;

/// <summary>
/// The definition of the levels, executed: tries every commit order, every choice of writers and every set of unknown outcomes.
/// Whatever is visible to a transaction commits before it, so each one is judged as it joins the order and a bad prefix is cut off.
/// </summary>
internal sealed class Exhaustive
{
    /// <summary>Stands for the initial state where a writer is named.</summary>
    public const int Initial = -1;

    private readonly Sketch _history;
    private readonly Txn[] _txns;
    private readonly Question _question;
    private readonly ExternalRead[]?[] _reads;
    private readonly Dictionary<string, string[]>[] _written;
    private readonly List<int> _order = [];

    // By transaction in the order: the writer of each external read, and the set of those with a session and reads-from path to it.
    private readonly int[][] _writers;
    private readonly ulong[] _past;

    private Exhaustive(Sketch history, Question question)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(history.Txns.Length, 64);
        (_history, _txns, _question) = (history, history.Txns, question);
        _reads = [.. _txns.Select(ExternalRead.AllOf)];
        _written = [.. _txns.Select(txn => txn.WrittenKeys.ToDictionary(key => key, key => txn.Written(key)))];
        _writers = [.. _reads.Select(reads => new int[reads?.Length ?? 0])];
        _past = new ulong[_txns.Length];
    }

    private int[]? GivenOrder { get; init; }

    private Func<int, ExternalRead, int, bool>? MayReadFrom { get; init; }

    public static bool Satisfies(Sketch history, Question question) => new Exhaustive(history, question).Search();

    /// <summary>Whether this very commit order shows the level, using only writers that mayReadFrom(reader, read, writer) allows.</summary>
    public static bool Proves(Sketch history, Question question, int[] order, Func<int, ExternalRead, int, bool> mayReadFrom) =>
        new Exhaustive(history, question) { GivenOrder = order, MayReadFrom = mayReadFrom }.Search();

    private bool Search() => !_reads.Contains(null) && CanFinish();

    private bool CanFinish()
    {
        var all = Enumerable.Range(0, _txns.Length);
        if (GivenOrder is not null && _order.Count < GivenOrder.Length)
            return all.Contains(GivenOrder[_order.Count]) && CanContinueWith(GivenOrder[_order.Count]);

        // An unknown outcome that is still outside the order did not commit.
        return all.All(t => _txns[t].Status != Status.Committed || _order.Contains(t)) || (GivenOrder is null && all.Any(CanContinueWith));
    }

    private bool CanContinueWith(int t)
    {
        if (_txns[t].Status == Status.Aborted || _order.Contains(t))
            return false;
        for (var other = 0; other < _txns.Length; other++)
        {
            if ((_question.InSession(_history, other, t) || _question.ByClock(_history, other, t)) && !_order.Contains(other))
                return false;
        }
        return CanChooseWriters(t, 0, []);
    }

    private bool CanChooseWriters(int t, int chosen, HashSet<ulong> pastsTried)
    {
        if (chosen < _reads[t].Length)
        {
            foreach (var writer in Suppliers(_reads[t][chosen]))
            {
                _writers[t][chosen] = writer;
                if (MayReadFrom?.Invoke(t, _reads[t][chosen], writer) != false && CanChooseWriters(t, chosen + 1, pastsTried))
                    return true;
            }
            return false;
        }

        // Later transactions depend on this choice only through the causal past, and only at the causal level.
        _past[t] = _order.Where(p => ReadsFromOrFollows(t, p)).Aggregate(0UL, (past, p) => past | _past[p] | 1UL << p);
        if (!ReadsAreFresh(t) || !pastsTried.Add(_question.Level == Level.Causal ? _past[t] : 0))
            return false;
        _order.Add(t);
        var finished = CanFinish();
        _order.RemoveAt(_order.Count - 1);
        return finished;
    }

    /// <summary>Those in the order so far, and the initial state, whose version of the key is what the read returned.</summary>
    private List<int> Suppliers(ExternalRead read)
    {
        var writers = _order.FindAll(w => _written[w].ContainsKey(read.Key));
        if (read.Items is null)
        {
            writers.RemoveAll(w => _written[w][read.Key][^1] != read.Value);
            return _history.InitialValue(read.Key) == read.Value ? [Initial, .. writers] : writers;
        }

        var (version, writer) = (_history.InitialList(read.Key).ToList(), Initial);
        foreach (var next in writers.TakeWhile(_ => read.Extended || version.Count < read.Items.Length))
        {
            version.AddRange(_written[next][read.Key]);
            writer = next;
        }
        return version.SequenceEqual(read.Items) ? [writer] : [];
    }

    /// <summary>Whether no visible writer commits after the one that a read chose. It follows that repeated reads agree.</summary>
    private bool ReadsAreFresh(int t)
    {
        for (var read = 0; read < _reads[t].Length; read++)
        {
            for (var later = _order.IndexOf(_writers[t][read]) + 1; later < _order.Count; later++)
            {
                if (_written[_order[later]].ContainsKey(_reads[t][read].Key) && IsVisible(_order[later], t, read))
                    return false;
            }
        }
        return true;
    }

    private bool IsVisible(int o, int t, int read) => _question.Level switch
    {
        Level.ReadCommitted => false,
        Level.MonotonicAtomicView => _writers[t].Take(read).Contains(o),
        Level.ReadAtomic => ReadsFromOrFollows(t, o),
        Level.Causal => (_past[t] >> o & 1) != 0,
        Level.Prefix => CommitsNoLaterThanOne(o, p => ReadsFromOrFollows(t, p)),
        Level.SnapshotIsolation => CommitsNoLaterThanOne(o, p => ReadsFromOrFollows(t, p) || WriteOneKey(t, p)),
        Level.StrongSnapshotIsolation =>
            CommitsNoLaterThanOne(o, p => ReadsFromOrFollows(t, p) || WriteOneKey(t, p) || _question.ByClock(_history, p, t)),
        _ => true,
    };

    private bool CommitsNoLaterThanOne(int o, Func<int, bool> such) => _order.Skip(_order.IndexOf(o)).Any(such);

    private bool ReadsFromOrFollows(int t, int p) => _writers[t].Contains(p) || _question.InSession(_history, p, t);

    private bool WriteOneKey(int t, int p) => _written[t].Keys.Any(_written[p].ContainsKey);
}
