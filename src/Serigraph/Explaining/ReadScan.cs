using Serigraph.Histories;
using Serigraph.Levels;

namespace Serigraph.Explaining;

/// <summary>What can be wrong with a read whatever the order. When a core has several, the earliest here is reported.</summary>
internal enum FaultKind
{
    OwnWriteMissed,
    DirtyUpdate,
    Aborted,
    Intermediate,
    Future,
    Duplicate,
    Unwritten,
    InitialListMissed,
    Interleaved,
    Torn,
    NonRepeatable,
    IncompatibleOrder,
}

/// <summary>A read that no order can explain.</summary>
/// <param name="Kind">What is wrong.</param>
/// <param name="Read">The read.</param>
/// <param name="Other">The write or the second read that shows it, if there is one.</param>
/// <param name="Value">The value or list element at fault.</param>
internal sealed record ReadFault(FaultKind Kind, OpRef Read, OpRef? Other = null, int Value = 0);

/// <summary>Looks at each read by itself: finds its possible sources, or the reason why it has none.</summary>
internal sealed class ReadScan
{
    private readonly CoreIndex _core;
    private readonly StepBudget _budget;
    private readonly bool _readsRepeat;
    private readonly Dictionary<(int Transaction, int Key), (OpRef At, int[] Value)> _firstReads = [];
    private readonly Dictionary<int, OpRef> _longestLists = [];

    public ReadScan(CoreIndex core, LevelRules rules, StepBudget budget)
    {
        _core = core;
        _budget = budget;
        _readsRepeat = rules.ReadsRepeat;
        for (var transaction = 0; transaction < core.History.TransactionCount; transaction++)
        {
            if (core.OutcomeOf(transaction) != Outcome.Committed)
                continue;
            var ops = core.History.OpsOf(transaction);
            for (var index = 0; index < ops.Length; index++)
            {
                if (ops[index].Kind == OpKind.Read)
                    ScanRegister(new(transaction, index), ops[index]);
                else if (ops[index].Kind == OpKind.ReadList)
                    ScanList(new(transaction, index), ops[index]);
            }
        }
    }

    /// <summary>In the order of their transactions and positions.</summary>
    public List<ExternalRead> Reads { get; } = [];

    public ReadFault? Fault { get; private set; }

    private void ScanRegister(OpRef at, Op op)
    {
        if (OwnWritesBefore(at, op.Key) is [.., var latest])
        {
            if (_core[latest].Value != op.Value)
                Report(new(FaultKind.OwnWriteMissed, at, latest));
            return;
        }
        var sources = WritesOf(op.Key, op.Value)
            .Where(write => IsForeignAndLive(write, at) && write == _core.LastWrite(write.Transaction, op.Key))
            .Select(write => write.Transaction).ToList();
        if (_core.History.InitialValues[op.Key] == op.Value)
            sources.Insert(0, CoreIndex.Initial);
        if (sources.Count == 0)
            Report(WhyUnsupplied(at, op.Key, op.Value));
        else if (!RepeatsEarlierRead(at, op.Key, [op.Value]))
            Reads.Add(new(at, op.Key, [.. sources]));
    }

    private void ScanList(OpRef at, Op op)
    {
        var list = _core.History.ListAt(op.Value).ToArray();
        var own = OwnWritesBefore(at, op.Key);
        if (!list.AsSpan().EndsWith([.. own.Select(write => _core[write].Value)]))
        {
            Report(new(FaultKind.OwnWriteMissed, at, own[^1]));
            return;
        }
        CompareWithLongest(at, op);
        var external = list[..^own.Length];
        var initial = _core.History.ListAt(_core.History.InitialValues[op.Key]);
        if (!external.AsSpan().StartsWith(initial))
        {
            Report(new(FaultKind.InitialListMissed, at));
            return;
        }
        RepeatsEarlierRead(at, op.Key, external);
        if (FindAppenders(at, op.Key, external[initial.Length..]) is not { } appenders)
            return;
        var source = appenders.Count == 0 ? CoreIndex.Initial : appenders[^1];
        if (own.Length > 0)
            appenders.Add(at.Transaction);
        Reads.Add(new(at, op.Key, [source], [.. appenders]));
    }

    /// <summary>Cuts a list into whole runs of appends. Null if that fails, or if repeated elements leave a choice.</summary>
    private List<int>? FindAppenders(OpRef at, int key, int[] list)
    {
        var appenders = new List<int>();
        var used = new HashSet<int>();
        for (var position = 0; position < list.Length; position += _core.WritesBy(appenders[^1], key).Count)
        {
            var fitting = WritesOf(key, list[position]).Where(write => IsForeignAndLive(write, at))
                .Select(write => write.Transaction).Distinct()
                .Where(writer => !used.Contains(writer) && list.AsSpan(position).StartsWith(AppendsOf(writer, key))).ToList();
            if (fitting.Count == 0)
                Report(WhyNoRunFits(at, key, list, position));
            if (fitting.Count != 1)
                return null;
            appenders.Add(fitting[0]);
            used.Add(fitting[0]);
        }
        return appenders;
    }

    private ReadFault WhyNoRunFits(OpRef at, int key, int[] list, int position)
    {
        var element = list[position];
        var live = WritesOf(key, element).Where(write => IsForeignAndLive(write, at)).ToList();
        if (live.Count == 0)
        {
            var fault = WhyUnsupplied(at, key, element);
            var builtUpon = list.Skip(position + 1).Any(later =>
                WritesOf(key, later) is [var only] && _core.OutcomeOf(only.Transaction) == Outcome.Committed);
            return fault.Kind == FaultKind.Aborted && builtUpon ? fault with { Kind = FaultKind.DirtyUpdate } : fault;
        }
        if (list.AsSpan().Count(element) > live.Count)
            return new(FaultKind.Duplicate, at, live[0], element);
        if (live.Count > 1)
            return new(FaultKind.Torn, at, null, element);
        var appends = AppendsOf(live[0].Transaction, key);
        if (appends.AsSpan().StartsWith(list.AsSpan(position)) && appends.Length > list.Length - position)
            return new(FaultKind.Intermediate, at, live[0], element);
        var inOrderButApart = list.Skip(position).Where(appends.Contains).SequenceEqual(appends)
            && list.All(each => WritesOf(key, each) is [var only] && IsForeignAndLive(only, at));
        return new(inOrderButApart ? FaultKind.Interleaved : FaultKind.Torn, at, live[0], element);
    }

    private ReadFault WhyUnsupplied(OpRef at, int key, int value) =>
        WritesOf(key, value).Where(write => write.Transaction != at.Transaction || write.Index > at.Index)
            .Select(write => new ReadFault(
                write.Transaction == at.Transaction ? FaultKind.Future
                : _core.OutcomeOf(write.Transaction) == Outcome.Aborted ? FaultKind.Aborted
                : FaultKind.Intermediate, at, write, value))
            .MinBy(fault => fault.Kind)
        // Only a list gets here with an earlier write of its own: it holds that element once more, before its own appends.
        ?? (WritesOf(key, value) is [var own, ..] ? new(FaultKind.Duplicate, at, own, value) : new(FaultKind.Unwritten, at, null, value));

    private bool RepeatsEarlierRead(OpRef at, int key, int[] value)
    {
        if (!_readsRepeat || _firstReads.TryAdd((at.Transaction, key), (at, value)))
            return false;
        var first = _firstReads[(at.Transaction, key)];
        if (!first.Value.AsSpan().SequenceEqual(value))
            Report(new(FaultKind.NonRepeatable, at, first.At));
        return true;
    }

    private void CompareWithLongest(OpRef at, Op op)
    {
        if (_longestLists.TryAdd(op.Key, at))
            return;
        var list = _core.History.ListAt(op.Value);
        var longest = _core.History.ListAt(_core[_longestLists[op.Key]].Value);
        if (list.StartsWith(longest))
            _longestLists[op.Key] = at;
        else if (!longest.StartsWith(list))
            Report(new(FaultKind.IncompatibleOrder, at, _longestLists[op.Key]));
    }

    private IReadOnlyList<OpRef> WritesOf(int key, int value)
    {
        _budget.Spend(16 * (_core.WritesOf(key, value).Count + 1L));
        return _core.WritesOf(key, value);
    }

    private OpRef[] OwnWritesBefore(OpRef at, int key)
    {
        var writes = _core.WritesBy(at.Transaction, key);
        _budget.Spend(writes.Count);
        return [.. writes.TakeWhile(index => index < at.Index).Select(index => at with { Index = index })];
    }

    private int[] AppendsOf(int transaction, int key) =>
        [.. _core.WritesBy(transaction, key).Select(index => _core[new(transaction, index)].Value)];

    private bool IsForeignAndLive(OpRef write, OpRef read) =>
        write.Transaction != read.Transaction && _core.OutcomeOf(write.Transaction) != Outcome.Aborted;

    private void Report(ReadFault fault)
    {
        if (Fault is null || fault.Kind < Fault.Kind)
            Fault = fault;
    }
}
