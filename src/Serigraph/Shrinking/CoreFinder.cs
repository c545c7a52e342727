using Serigraph.Deciding;
using Serigraph.Levels;
using Serigraph.Polygraph;
using Serigraph.Support;

namespace Serigraph.Shrinking;

/// <summary>
/// Shrinks a violation to a closed, minimal core, with the checker itself as the judge. A closed part of a satisfied history is
/// satisfied, so whatever could not be dropped once can never be dropped later, and one pass of single drops proves minimality.
/// </summary>
internal sealed class CoreFinder
{
    // A large drop that is hard to judge is not worth the wait: smaller ones follow.
    private const int TurnsForLargeDrops = 2;

    private readonly LevelRules _rules;
    private readonly Effort _effort;

    // Invariant: _core is closed and violates the level.
    private History _core;
    private bool _isMinimal = true;

    private CoreFinder(History history, LevelRules rules, Effort effort) => (_core, _rules, _effort) = (history, rules, effort);

    /// <summary>If the effort's time runs out, returns the smallest core so far.</summary>
    public static (History Core, bool IsMinimal) Find(History history, LevelRules rules, Refutation refutation, Effort effort)
    {
        var finder = new CoreFinder(history, rules, effort);
        try
        {
            finder.DropTransactions(finder.Locate(refutation));
            finder.DropReads();
            finder.DropWrites();
            finder.DropIdleTransactions();
            return (finder._core, finder._isMinimal);
        }
        catch (Exception stop) when (stop is OperationCanceledException or OutOfMemoryException)
        {
            return (finder._core, false);
        }
    }

    /// <summary>Returns the transactions of the first violating neighbourhood, as numbered in its closure.</summary>
    private List<int> Locate(Refutation refutation)
    {
        var history = _core;
        foreach (var near in Neighbourhoods.Around(history, refutation))
        {
            if (near.Count == history.TransactionCount)
                return near;
            if (TryAdopt(Selection.Of(history, near), TurnsForLargeDrops) is { } origins)
                return [.. near.Select(transaction => origins.BinarySearch(transaction))];
        }
        throw new InvalidOperationException("The last neighbourhood is the whole history.");
    }

    /// <summary>Drops runs of transactions, halving their length. One that is dropped lives on as far as it supplies the others.</summary>
    private void DropTransactions(List<int> kept)
    {
        for (var length = (kept.Count + 1) / 2; length > 0; length = length == 1 ? 0 : (length + 1) / 2)
        {
            for (var end = kept.Count; end > 0; end -= length)
            {
                List<int> rest = [.. kept[..Math.Max(0, end - length)], .. kept[end..]];
                if (rest.Count > 0 && TryAdopt(Selection.Of(_core, rest), TurnsForLargeDrops) is { } origins)
                    kept = [.. rest.Select(transaction => origins.BinarySearch(transaction))];
            }
        }
    }

    private void DropReads() => DropEach(
        [.. OpIndices().Where(index => !_core.Ops[index].IsWrite)], (selection, index) => selection.Ops[index] = false);

    /// <summary>A transaction's writes of one key go together. The closure puts back those that are needed.</summary>
    private void DropWrites()
    {
        DropEach([.. WriteGroups()], (selection, group) =>
        {
            foreach (var index in group)
                selection.Ops[index] = false;
        });

        // What is left of a group may include writes that its last one hides, and that nothing reads.
        var lastWrites = Selection.All(_core);
        foreach (var hidden in WriteGroups().SelectMany(group => group.SkipLast(1)))
            lastWrites.Ops[hidden] = false;
        if (OpIndices().Any(index => !lastWrites.Ops[index]))
            TryAdopt(lastWrites, TurnsForLargeDrops);
    }

    /// <summary>A transaction with no operations can still matter, as a link between session order and the clock.</summary>
    private void DropIdleTransactions() => DropEach(
        [.. Enumerable.Range(0, _core.TransactionCount).Where(transaction => _core.Transactions[transaction].OpCount == 0)],
        (selection, transaction) => selection.Transactions[transaction] = false);

    /// <summary>Drops as many of the items as can go: all at once if possible, or else half by half.</summary>
    private void DropEach<T>(T[] items, Action<Selection, T> drop)
    {
        var selection = Selection.All(_core);
        var runs = new Stack<(int First, int Count)>(items.Length > 0 ? [(0, items.Length)] : []);
        while (runs.TryPop(out var run))
        {
            var smaller = selection.Copy();
            foreach (var item in items.AsSpan(run.First, run.Count))
                drop(smaller, item);
            if (TryAdopt(smaller, run.Count == 1 ? int.MaxValue : TurnsForLargeDrops) is not null)
            {
                selection = smaller;
            }
            else if (run.Count > 1)
            {
                runs.Push((run.First, run.Count / 2));
                runs.Push((run.First + run.Count / 2, run.Count - run.Count / 2));
            }
        }
    }

    /// <summary>Makes a selection's closure the core if it violates the level, and then returns the origins of its transactions.</summary>
    private List<int>? TryAdopt(Selection selection, int turns)
    {
        _effort.Poll();
        var (part, origins) = Closure.Of(selection).Extract();
        var decision = new Decision(new Subject(part, _effort), _rules, _effort);
        Ruling? ruling = null;
        for (var turn = 0; ruling is null && turn < turns; turn++)
            ruling = decision.Advance();
        _isMinimal &= turns != int.MaxValue || ruling?.Verdict != Verdict.Unknown;
        if (ruling?.Verdict != Verdict.Violated)
            return null;
        _core = part;
        return origins;
    }

    private IEnumerable<IGrouping<int, int>> WriteGroups() => Enumerable.Range(0, _core.TransactionCount)
        .SelectMany(transaction => OpIndices(transaction).Where(index => _core.Ops[index].IsWrite).GroupBy(index => _core.Ops[index].Key));

    private IEnumerable<int> OpIndices() => Enumerable.Range(0, _core.TransactionCount).SelectMany(OpIndices);

    private IEnumerable<int> OpIndices(int transaction) =>
        Enumerable.Range(_core.Transactions[transaction].FirstOp, _core.Transactions[transaction].OpCount);
}
