using System.Runtime.InteropServices;
using Serigraph.Histories;
using Serigraph.Levels;
using Serigraph.Support;

namespace Serigraph.Evidence;

/// <summary>
/// Runs a weak level's witness. Each external read must have returned its chosen writer's version, and no version that was
/// committed between that one and the read may be visible to it. Transactions go by the number of their step here.
/// </summary>
internal sealed class WriterReplay(History history, Witness witness, Choices choices, int[] commitAt, Names names)
{
    private const int Initial = -1;

    // Invariant: key k's versions so far are _versions[_cells[k].First..(_cells[k].Last + 1)], the initial one first.
    private readonly Cell[] _cells = new Cell[history.KeyCount];
    private Version[] _versions = [];
    private readonly ListStore _lists = new(history);

    // The step of the writer of each read so far, and by step where its reads begin.
    private readonly List<int> _sources = new(choices.Writers.Length);
    private readonly int[] _firstSource = new int[witness.Steps.Length + 1];

    // The versions that the current transaction's reads passed over, and those of all transactions if the level is causal.
    private readonly List<Skipped> _skipped = [];

    private record struct Cell(int First, int Last, int OwnValue, int OwnAt);

    /// <summary>For a list, the value is its length.</summary>
    private record struct Version(int At, int Value);

    /// <summary>The reader at one step did not return what the writer at another put in a key. Read is an index of the sources.</summary>
    internal readonly record struct Skipped(int WriterAt, int ReaderAt, int Read, int Key);

    public Fault? Run(Action poll)
    {
        LayOutVersions();
        Fault? fault = null;
        var visibility = witness.Rules.Visibility;
        var at = 0;
        for (; at < witness.Steps.Length && fault is null; at++)
        {
            if (at % 4096 == 0)
                poll();
            foreach (var op in witness.LookAhead(history, at))
                Buffers.Prefetch(_versions[_cells[op.Key].Last]);
            if (IsCommitted(at) && Read(at) is { } cause)
                fault = new Fault(at, cause);
            else if (_sources.Count < choices.First[at + 1])
                fault = new Fault(at, $"the witness names more writers than {names.Of(witness.Steps[at].Transaction)} has external reads");
            _firstSource[at + 1] = _sources.Count;
            if (visibility != Visibility.CausalPast)
            {
                fault ??= Blame(FirstDirectlyVisible());
                _skipped.Clear();
            }
            Commit(at);
        }
        if (visibility == Visibility.CausalPast)
            return Blame(new CausalPast(history, witness, at, SourcesOf).FirstVisible(_skipped, poll)) ?? fault;
        return fault;
    }

    private void LayOutVersions()
    {
        for (var transaction = 0; transaction < commitAt.Length; transaction++)
        {
            foreach (var op in commitAt[transaction] < witness.Steps.Length ? history.OpsOf(transaction) : [])
                _cells[op.Key].Last += op.IsWrite ? 1 : 0;
        }
        _versions = new Version[_cells.Sum(cell => cell.Last + 1)];
        for (int key = 0, next = 0; key < _cells.Length; key++)
        {
            _versions[next] = new Version(Initial, history.IsList[key] ? _lists.LengthOf(key) : history.InitialValues[key]);
            (_cells[key], next) = (new Cell(next, next, 0, Initial), next + _cells[key].Last + 1);
        }
    }

    private string? Read(int at)
    {
        var transaction = witness.Steps[at].Transaction;
        foreach (var op in history.OpsOf(transaction))
        {
            ref var cell = ref _cells[op.Key];
            if (op.IsWrite)
            {
                (cell.OwnValue, cell.OwnAt) = (op.Value, at);
                if (op.Kind == OpKind.Append)
                    _lists.NoteOwn(transaction, op);
                continue;
            }
            if (op.Kind == OpKind.Read && cell.OwnAt == at)
            {
                if (op.Value != cell.OwnValue)
                    return $"{names.Read(transaction, op)} after writing {names.Value(cell.OwnValue)} there";
                continue;
            }

            var writer = _sources.Count < choices.First[at + 1] ? choices.Writers[_sources.Count] : int.MaxValue;
            if (writer < Choices.InitialState || writer >= commitAt.Length)
                return $"{names.Read(transaction, op)}, and the witness names no writer of this history for that";
            var version = Find(cell, writer == Choices.InitialState ? Initial : commitAt[writer]);
            if (version < 0)
                return $"{names.Read(transaction, op)}, which {names.Of(writer)} has not written by then";
            var value = _versions[version].Value;
            if (op.Kind == OpKind.Read ? op.Value != value : !_lists.Explains(transaction, op, value))
                return $"{names.Read(transaction, op)}, which is not what {names.Of(writer)} left there";
            if (cell.OwnAt == at && version != cell.Last)
                return $"{names.Read(transaction, op)}, but in this order other appends come before its own";

            for (var later = version + 1; later <= cell.Last && witness.Rules.Visibility != Visibility.Nothing; later++)
                _skipped.Add(new Skipped(_versions[later].At, at, _sources.Count, op.Key));
            _sources.Add(_versions[version].At);
        }
        return null;
    }

    private int Find(in Cell cell, int writerAt)
    {
        var (low, high) = (cell.First, cell.Last);
        while (low < high && _versions[high].At != writerAt)
        {
            var middle = (low + high) / 2;
            (low, high) = _versions[middle].At < writerAt ? (middle + 1, high) : (low, middle);
        }
        return _versions[high].At == writerAt ? high : -1;
    }

    private void Commit(int at)
    {
        foreach (var op in history.OpsOf(witness.Steps[at].Transaction))
        {
            if (!op.IsWrite)
                continue;
            ref var cell = ref _cells[op.Key];
            if (op.Kind == OpKind.Append)
                _lists.Commit(op);
            cell.Last += _versions[cell.Last].At == at ? 0 : 1;
            _versions[cell.Last] = new Version(at, op.Kind == OpKind.Append ? _lists.LengthOf(op.Key) : op.Value);
        }
    }

    private Skipped? FirstDirectlyVisible()
    {
        foreach (var skipped in _skipped)
        {
            var (writerAt, readerAt, read, _) = skipped;
            var isVisible = witness.Rules.Visibility == Visibility.EarlierReads
                ? SourcesOf(readerAt)[..(read - _firstSource[readerAt])].Contains(writerAt)
                : SourcesOf(readerAt).Contains(writerAt)
                    || (witness.SessionOrder && IsCommitted(writerAt) && SessionAt(writerAt) == SessionAt(readerAt));
            if (isVisible)
                return skipped;
        }
        return null;
    }

    private Fault? Blame(Skipped? visible) => visible is not var (writerAt, readerAt, read, key) ? null : new Fault(
        readerAt,
        $"{names.Of(witness.Steps[readerAt].Transaction)} reads {names.Key(key)} from {names.Of(choices.Writers[read])}, "
        + $"but it sees {names.Of(witness.Steps[writerAt].Transaction)}, which writes that key later");

    private ReadOnlySpan<int> SourcesOf(int at) => CollectionsMarshal.AsSpan(_sources)[_firstSource[at].._firstSource[at + 1]];

    private bool IsCommitted(int at) => history.Transactions[witness.Steps[at].Transaction].Outcome == Outcome.Committed;

    private int SessionAt(int at) => history.Transactions[witness.Steps[at].Transaction].Session;
}
