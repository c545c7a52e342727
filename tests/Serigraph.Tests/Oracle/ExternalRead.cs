namespace Serigraph.Tests.Oracle;

/// <summary>A read, or for a list the part of a read, that another transaction or the initial state must supply.</summary>
/// <param name="Step">Its place in its transaction.</param>
/// <param name="Key">The key.</param>
/// <param name="Value">What a register held.</param>
/// <param name="Items">What a list held before the reader's own appends.</param>
/// <param name="Extended">Whether the reader's own appends followed those items.</param>
internal sealed record ExternalRead(int Step, string Key, string? Value, string[]? Items, bool Extended)
{
    /// <summary>A transaction's external reads, or null if it failed to see its own writes. Only committed reads count.</summary>
    public static ExternalRead[]? AllOf(Txn txn)
    {
        List<ExternalRead> reads = [];
        foreach (var (at, step) in txn.Steps.Index().Where(pair => pair.Item.IsRead && txn.Status == Status.Committed))
        {
            var own = txn.Written(step.Key, before: at);
            if (step.Items is { } items)
            {
                if (!items.TakeLast(own.Length).SequenceEqual(own))
                    return null;
                reads.Add(new(at, step.Key, null, items[..^own.Length], Extended: own.Length > 0));
            }
            else if (own.Length == 0)
                reads.Add(new(at, step.Key, step.Value, null, Extended: false));
            else if (own[^1] != step.Value)
                return null;
        }
        return [.. reads];
    }
}
