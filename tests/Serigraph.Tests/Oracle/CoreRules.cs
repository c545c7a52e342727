namespace Serigraph.Tests.Oracle;

/// <summary>What makes a core a fair report of a violation. Transactions are matched by id, so ids must be unique.</summary>
internal static class CoreRules
{
    public static void AssertPartOf(Sketch history, Sketch core, Question question)
    {
        var places = core.Txns.Select(txn => Array.FindIndex(history.Txns, original => original.Id == txn.Id)).ToArray();
        Assert.DoesNotContain(-1, places);
        Assert.Distinct(places);
        foreach (var (a, txn) in core.Txns.Index())
        {
            Assert.Equal(history.Txns[places[a]].Status, txn.Status);
            Assert.True(IsCutFrom(history.Txns[places[a]], txn), $"{txn.Id} has new steps, or a read without its own latest write.");
            for (var b = 0; b < places.Length; b++)
            {
                Assert.Equal(question.InSession(history, places[a], places[b]), question.InSession(core, a, b));
                Assert.Equal(question.ByClock(history, places[a], places[b]), question.ByClock(core, a, b));
            }
            foreach (var read in txn.Steps.Where(step => step.IsRead))
            {
                Assert.Equal(history.InitialValue(read.Key), core.InitialValue(read.Key));
                Assert.Equal(history.InitialList(read.Key), core.InitialList(read.Key));
            }
        }
    }

    public static void AssertClosed(Sketch history, Sketch core)
    {
        var kept = core.Txns.ToDictionary(txn => txn.Id);
        foreach (var original in history.Txns.Where(txn => kept.ContainsKey(txn.Id) && txn.Status != Status.Aborted))
        {
            foreach (var write in kept[original.Id].Steps.Where(step => !step.IsRead))
                Assert.Equal(Effect(original, write), Effect(kept[original.Id], write));
        }
        foreach (var reader in core.Txns)
        {
            foreach (var (at, read) in reader.Steps.Index())
            {
                foreach (var writer in history.Txns.Where(writer => Supplies(writer, reader, at)))
                    Assert.True(kept.GetValueOrDefault(writer.Id)?.Writes(read.Key), $"{reader.Id}'s {read} has lost {writer.Id}.");
                if (read.Items is null && history.Txns.Any(writer => NamesBadRead(history, writer, reader, at)))
                    Assert.True(core.Txns.Any(writer => writer.Written(read.Key).Contains(read.Value)), $"{read} has lost every writer.");
            }
        }
    }

    public static void AssertMinimal(Sketch core, Func<Sketch, bool> satisfies)
    {
        foreach (var (index, txn) in core.Txns.Index())
        {
            foreach (var (at, read) in txn.Steps.Index().Where(pair => pair.Item.IsRead))
                Assert.True(satisfies(core.WithoutStep(index, at)), $"The core fails without {txn.Id}'s {read}.");
            var rest = core.Without(index).Txns.Select(reader => reader with
            {
                Steps = [.. reader.Steps.Where((_, at) => !Supplies(txn, reader, at) && !NamesBadRead(core, txn, reader, at))],
            });
            Assert.True(satisfies(core with { Txns = [.. rest] }), $"The core fails without {txn.Id}.");
        }
    }

    /// <summary>Whether the kept steps are a subsequence of the original's in which each read follows the same writes of its own.</summary>
    private static bool IsCutFrom(Txn original, Txn kept)
    {
        var matched = 0;
        foreach (var (at, step) in original.Steps.Index())
        {
            if (matched < kept.Steps.Length && step.ToString() == kept.Steps[matched].ToString()
                && (!step.IsRead || Effect(original, step, before: at).SequenceEqual(Effect(kept, step, before: matched))))
                matched++;
        }
        return matched == kept.Steps.Length;
    }

    /// <summary>What a transaction has done to a step's key: all its appends, or its latest write.</summary>
    private static string[] Effect(Txn txn, Step step, int before = int.MaxValue) =>
        step.Verb == Verb.Append || step.Items is not null ? txn.Written(step.Key, before) : [.. txn.Written(step.Key, before).TakeLast(1)];

    private static bool Supplies(Txn writer, Txn reader, int at) =>
        writer.Status != Status.Aborted && Mentions(reader, at, writer, Effect(writer, reader.Steps[at]));

    /// <summary>Whether the writer is there to show that a read was aborted or intermediate.</summary>
    private static bool NamesBadRead(Sketch core, Txn writer, Txn reader, int at) =>
        reader.Steps[at] is var read && Mentions(reader, at, writer, writer.Written(read.Key))
        && (read.Items is not null || (core.InitialValue(read.Key) != read.Value && !core.Txns.Any(other => Supplies(other, reader, at))));

    /// <summary>Whether a step is an external read that returned one of another transaction's values.</summary>
    private static bool Mentions(Txn reader, int at, Txn writer, string[] values) =>
        reader.Steps[at] is { IsRead: true } read && writer.Id != reader.Id
        && (read.Items?.Intersect(values).Any() ?? (reader.Written(read.Key, before: at).Length == 0 && values.Contains(read.Value)));
}
