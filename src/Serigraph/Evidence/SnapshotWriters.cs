using Serigraph.Histories;
using Serigraph.Levels;
using Serigraph.Support;

namespace Serigraph.Evidence;

internal static class SnapshotWriters
{
    /// <summary>
    /// The writers that a weak level's witness needs, when each read sees the last commit before its transaction's start.
    /// </summary>
    public static Choices Of(History history, OrderStep[] steps)
    {
        var lastWriter = Buffers.Filled(history.KeyCount, Choices.InitialState);
        var writtenBy = Buffers.Filled(history.KeyCount, Choices.InitialState);
        var (running, writers, first) = (new Dictionary<int, List<int>>(), new List<int>(), new List<int> { 0 });
        foreach (var step in steps)
        {
            var transaction = step.Transaction;
            if (running.Remove(transaction, out var seen))
            {
                writers.AddRange(history.Transactions[transaction].Outcome == Outcome.Committed ? seen : []);
                first.Add(writers.Count);
            }
            else
            {
                running[transaction] = [];
            }
            foreach (var op in history.OpsOf(transaction))
            {
                if (op.IsWrite)
                    (step.IsCommit ? lastWriter : writtenBy)[op.Key] = transaction;
                else if (!step.IsCommit && (op.Kind == OpKind.ReadList || writtenBy[op.Key] != transaction))
                    running[transaction].Add(lastWriter[op.Key]);
            }
        }
        return new Choices([.. writers], [.. first]);
    }
}
