using Serigraph.Histories;
using Serigraph.Support;

namespace Serigraph.Evidence;

/// <summary>Runs a witness on a store in which each transaction reads at its start and writes at its commit.</summary>
internal sealed class SnapshotReplay(History history, Witness witness, int[] startAt, Names names)
{
    private readonly Cell[] _cells = new Cell[history.KeyCount];
    private readonly ListStore _lists = new(history);

    // The lists that a transaction read after appending to them: its version directly follows the one that it saw.
    private readonly HashSet<(int Transaction, int Key)> _extendsWhatItSaw = [];

    /// <summary>A key's committed value and the step that wrote it, and what the transaction that started at OwnAt has put in it.</summary>
    private record struct Cell(int Value, int WrittenAt, int OwnValue, int OwnAt);

    public Fault? Run(Action poll)
    {
        for (var key = 0; key < _cells.Length; key++)
            _cells[key] = new Cell(history.InitialValues[key], -1, 0, -1);
        for (var at = 0; at < witness.Steps.Length; at++)
        {
            if (at % 4096 == 0)
                poll();
            foreach (var op in witness.LookAhead(history, at))
                Buffers.Prefetch(_cells[op.Key]);
            var transaction = witness.Steps[at].Transaction;
            var reads = startAt[transaction] == at && history.Transactions[transaction].Outcome == Outcome.Committed;
            if (((reads ? Read(transaction, at) : null) ?? (witness.Steps[at].IsCommit ? Commit(transaction, at) : null)) is { } cause)
                return new Fault(at, cause);
        }
        return null;
    }

    private string? Read(int transaction, int at)
    {
        foreach (var op in history.OpsOf(transaction))
        {
            ref var cell = ref _cells[op.Key];
            switch (op.Kind)
            {
                case OpKind.Read when (cell.OwnAt == at ? cell.OwnValue : cell.Value) is var due && op.Value != due:
                    return $"{names.Read(transaction, op)}, but in this order it would read {names.Value(due)}";
                case OpKind.Write:
                    (cell.OwnValue, cell.OwnAt) = (op.Value, at);
                    break;
                case OpKind.Append:
                    _lists.NoteOwn(transaction, op);
                    break;
                case OpKind.ReadList when !_lists.Explains(transaction, op, _lists.LengthOf(op.Key)):
                    return $"{names.Read(transaction, op)}, but in this order it would read another list";
                case OpKind.ReadList when _lists.HasOwn(transaction, op.Key):
                    _extendsWhatItSaw.Add((transaction, op.Key));
                    break;
            }
        }
        return null;
    }

    private string? Commit(int transaction, int at)
    {
        var startedAt = startAt[transaction];
        foreach (var op in history.OpsOf(transaction))
        {
            if (!op.IsWrite)
                continue;
            ref var cell = ref _cells[op.Key];
            if (cell.WrittenAt > startedAt && cell.WrittenAt != at
                && (witness.Rules.WritersExclude || _extendsWhatItSaw.Contains((transaction, op.Key))))
            {
                var other = names.Of(witness.Steps[cell.WrittenAt].Transaction);
                return $"{names.Of(transaction)} writes {names.Key(op.Key)}, which {other} wrote since it started";
            }
            (cell.Value, cell.WrittenAt) = (op.Value, at);
            if (op.Kind == OpKind.Append)
                _lists.Commit(op);
        }
        return null;
    }
}
