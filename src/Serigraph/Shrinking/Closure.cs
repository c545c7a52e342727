using System.Runtime.InteropServices;
using Serigraph.Histories;
using Serigraph.Support;

namespace Serigraph.Shrinking;

/// <summary>
/// With repeated values, dropping a write can create a violation that the history never had. A closed part cannot: each of its
/// reads keeps every write that could have supplied it, so whatever order explains the history explains the part.
/// </summary>
internal sealed class Closure
{
    private const int Several = -1, Nobody = -1;

    private readonly History _history;
    private readonly Selection _closed;

    // The values that selected external reads returned, or for lists their elements.
    private readonly Dictionary<long, Demand> _demands = [];
    private readonly bool[] _isDemanded;

    // By key, the index of a write in the transaction last indexed; stale if it lies outside that transaction.
    private readonly int[] _write;

    /// <summary>
    /// If nothing visible supplies a value, one aborted, intermediate or own later write of it is kept, to give the anomaly its name.
    /// </summary>
    private record struct Demand(int Reader, bool IsMet, int NamingTransaction, int NamingOp);

    private Closure(Selection selection)
    {
        (_history, _closed) = (selection.History, selection.Copy());
        (_isDemanded, _write) = (new bool[_history.KeyCount], Buffers.Filled(_history.KeyCount, Nobody));
    }

    public static Selection Of(Selection selection)
    {
        var closure = new Closure(selection);
        var count = selection.History.TransactionCount;
        for (var transaction = 0; transaction < count; transaction++)
        {
            if (selection.OpsOf(transaction).Contains(true))
                closure.CollectDemands(transaction);
        }
        for (var transaction = 0; transaction < count; transaction++)
            closure.Supply(transaction);
        foreach (var demand in closure._demands.Values.Where(demand => !demand.IsMet && demand.NamingTransaction != Nobody))
            closure._closed.Ops[demand.NamingOp] = true;
        for (var transaction = 0; transaction < count; transaction++)
        {
            if (closure._closed.OpsOf(transaction).Contains(true))
                closure.CompleteWrites(transaction);
        }
        return closure._closed;
    }

    private void CollectDemands(int transaction)
    {
        var header = _history.Transactions[transaction];
        for (var index = header.FirstOp; index < header.FirstOp + header.OpCount; index++)
        {
            var op = _history.Ops[index];
            if (op.IsWrite)
                _write[op.Key] = index;
            else
                _closed.Ops[index] &= header.Outcome == Outcome.Committed;
            if (op.IsWrite || !_closed.Ops[index])
                continue;

            var followsOwnWrite = _write[op.Key] >= header.FirstOp && _write[op.Key] < index;
            if (followsOwnWrite)
                _closed.Ops[_write[op.Key]] = true;
            if (op.Kind == OpKind.ReadList)
            {
                foreach (var element in _history.ListAt(op.Value))
                    Add(op.Key, element, Several, isMet: false);
            }
            else if (!followsOwnWrite)
            {
                Add(op.Key, op.Value, transaction, isMet: op.Value == _history.InitialValues[op.Key]);
            }
        }

        void Add(int key, int value, int reader, bool isMet)
        {
            _isDemanded[key] = true;
            ref var demand = ref CollectionsMarshal.GetValueRefOrAddDefault(_demands, Pair.Hashable(key, value), out var exists);
            demand = new Demand(exists && demand.Reader != reader ? Several : reader, isMet, Nobody, 0);
        }
    }

    private void Supply(int transaction)
    {
        var (header, isIndexed) = (_history.Transactions[transaction], false);
        for (var index = header.FirstOp; index < header.FirstOp + header.OpCount; index++)
        {
            var op = _history.Ops[index];
            if (!(op.IsWrite & _isDemanded[op.Key]) || !_demands.TryGetValue(Pair.Hashable(op.Key, op.Value), out var demand))
                continue;
            if (!isIndexed)
                IndexLastWrites(header);
            isIndexed = true;
            var isVisible = header.Outcome != Outcome.Aborted && (op.Kind == OpKind.Append || _write[op.Key] == index);
            if (isVisible && demand.Reader != transaction)
                (_closed.Ops[index], demand.IsMet) = (true, true);
            else if (demand.NamingTransaction == Nobody)
                (demand.NamingTransaction, demand.NamingOp) = (transaction, index);
            _demands[Pair.Hashable(op.Key, op.Value)] = demand;
        }
    }

    /// <summary>A kept write keeps the later one that hides it, and a kept append all of its transaction's appends to that key.</summary>
    private void CompleteWrites(int transaction)
    {
        var header = _history.Transactions[transaction];
        IndexLastWrites(header);
        for (var index = header.FirstOp; index < header.FirstOp + header.OpCount; index++)
        {
            if (_history.Ops[index].IsWrite && _closed.Ops[index])
                _closed.Ops[_write[_history.Ops[index].Key]] = true;
        }
        for (var index = header.FirstOp; index < header.FirstOp + header.OpCount; index++)
        {
            if (_history.Ops[index].Kind == OpKind.Append)
                _closed.Ops[index] = _closed.Ops[_write[_history.Ops[index].Key]];
        }
    }

    private void IndexLastWrites(in Transaction header)
    {
        for (var index = header.FirstOp; index < header.FirstOp + header.OpCount; index++)
        {
            if (_history.Ops[index].IsWrite)
                _write[_history.Ops[index].Key] = index;
        }
    }
}
