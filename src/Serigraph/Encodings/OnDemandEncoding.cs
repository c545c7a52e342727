using Serigraph.Polygraph;
using Serigraph.Pruning;
using Serigraph.Solving;
using Serigraph.Support;

namespace Serigraph.Encodings;

/// <summary>
/// The default encoding for the levels at which the order decides what is read. The solver's order is the candidate answer.
/// A constraint that it satisfies costs nothing; for the earliest one that it breaks, just the clause that it breaks is made.
/// For a read r, a good writer w and a bad writer b the clauses are:
/// some selector holds; selector(w) → w &lt; r; selector(w) → b &lt; w or r &lt; b.
/// </summary>
internal sealed class OnDemandEncoding : IEncoding
{
    private readonly Formula _formula;
    private readonly KeyAccesses _accesses;
    private readonly Nodes _nodes;
    private readonly OpenConstraints _open;
    private readonly Timeline _timeline;
    private readonly Selectors?[] _selectors;

    // Invariant: every read or guard that the order breaks is in the queue, by the id of its event.
    private readonly PriorityQueue<int, int> _queue = new();
    private readonly bool[] _isQueued;
    private Lit[] _clause = [];

    public OnDemandEncoding(Formula formula, KeyAccesses accesses, Nodes nodes, OpenConstraints open, Effort effort)
    {
        (_formula, _accesses, _nodes, _open) = (formula, accesses, nodes, open);
        _selectors = new Selectors?[open.Reads.Count];
        _timeline = new Timeline(OpenEvents.List(accesses, nodes, open, effort), formula.Order, effort) { Disturbed = Enqueue };
        _isQueued = new bool[_timeline.IdCount];
        for (var slot = 0; slot < _timeline.Events.Length; slot++)
        {
            effort.Poll(slot);
            if (!_timeline.Events[slot].IsWrite && !Holds(slot))
                Enqueue(slot);
        }
    }

    public bool Step()
    {
        while (_queue.TryPeek(out var id, out _))
        {
            var slot = _timeline.SlotOf(id);
            if (Holds(slot))
            {
                _isQueued[_queue.Dequeue()] = false;
                continue;
            }
            if (_timeline.Events[slot].Role == Event.Guard)
                RepairOverlap(slot);
            else
                RepairRead(slot);
            return true;
        }
        return false;
    }

    private void Enqueue(int slot)
    {
        ref readonly var happening = ref _timeline.Events[slot];
        if (_isQueued[happening.Id])
            return;
        _isQueued[happening.Id] = true;
        _queue.Enqueue(happening.Id, _formula.PositionOf(happening.Node));
    }

    /// <summary>A guard's value is its writer.</summary>
    private bool Holds(int slot)
    {
        var events = _timeline.Events;
        return events[slot].Value == (events[slot].Role == Event.Guard
            ? events[_timeline.NextWrite(slot, 1)].Node
            : events[_timeline.NextWrite(slot, -1)].Value);
    }

    private void RepairOverlap(int slot)
    {
        var (writer, intruder) = (_timeline.Events[slot].Value, _timeline.Events[_timeline.NextWrite(slot, 1)].Node);
        _formula.Focus = (writer, intruder);
        Repair([_formula.Before(intruder, _nodes.StartOf[writer]), _formula.Before(writer, _nodes.StartOf[intruder])]);
    }

    private void RepairRead(int slot)
    {
        var (start, read) = (_timeline.Events[slot].Node, _timeline.Events[slot].Role);
        var bad = _timeline.Events[_timeline.NextWrite(slot, -1)].Node;
        _formula.Focus = (start, bad);
        var selectors = _selectors[read] ??= _formula.NewSelectors(_open.SuppliersOf(_open.Reads[read], _accesses));
        var chosen = selectors.Chosen(_formula.Solver);
        if (chosen < 0)
        {
            Select(slot, selectors);
            return;
        }

        var writer = selectors.Writers[chosen];
        var entry = writer == Access.Initial ? writer : _nodes.EntryOf(writer);
        if (_formula.PositionOf(writer) > _formula.PositionOf(start))
            Repair([!selectors[chosen], _formula.Before(writer, start)]);
        else
            Repair([!selectors[chosen], _formula.Before(bad, entry), _formula.Before(start, bad)]);
    }

    private void Repair(Span<Lit> clause) => _formula.Repair(clause, static _ => long.MaxValue);

    /// <summary>Of the writers still possible, the nearest after the read or the nearest before it, whichever needs less moving.</summary>
    private void Select(int slot, Selectors selectors)
    {
        Buffers.Reserve(ref _clause, selectors.Writers.Length);
        var readAt = _formula.PositionOf(_timeline.Events[slot].Node);
        var (earlier, earlierAt, later, laterAt) = (Lit.False, int.MinValue, Lit.False, int.MaxValue);
        for (var index = 0; index < selectors.Writers.Length; index++)
        {
            var (selector, at) = (_clause[index] = selectors[index], _formula.PositionOf(selectors.Writers[index]));
            if (_formula.Solver.IsFalse(selector))
                continue;
            if (at < readAt && at > earlierAt)
                (earlier, earlierAt) = (selector, at);
            else if (at > readAt && at < laterAt)
                (later, laterAt) = (selector, at);
        }

        var best = later == Lit.False || (earlier != Lit.False && CostOfClearing(slot, earlierAt) < laterAt - readAt) ? earlier : later;
        _formula.Repair(_clause.AsSpan(0, selectors.Writers.Length), selector => selector == best ? 0 : 1);
    }

    /// <summary>How far the bad writers between a position and a read must move, each to the nearer side.</summary>
    private long CostOfClearing(int slot, int writerAt)
    {
        var events = _timeline.Events;
        var (readAt, cost) = (_formula.PositionOf(events[slot].Node), 0L);
        for (var write = _timeline.NextWrite(slot, -1); _formula.PositionOf(events[write].Node) > writerAt;
            write = _timeline.NextWrite(write, -1))
        {
            var at = _formula.PositionOf(events[write].Node);
            cost += events[write].Value == events[slot].Value ? 0 : Math.Min(at - writerAt, readAt - at);
        }
        return cost + (readAt - writerAt) / 8;
    }
}
