using Serigraph.Tests.Commands;
using Serigraph.Tests.Support;

namespace Serigraph.Tests.Simulation;

public sealed class GenerateCommandTests
{
    [Theory]
    [InlineData("a.jsonl", "--seed 3", true, Verdict.Satisfied)]
    [InlineData("a.jsonl", "--no-times --workload blindw", false, Verdict.Satisfied)]
    [InlineData("a.bincode", "--store snapshot --anomaly long-fork", false, Verdict.Violated)]
    public void It_writes_a_history(string name, string flags, bool hasTimes, Verdict verdict)
    {
        using var folder = new TempFolder();
        Assert.Equal(0, CommandResult.Generate(folder[name], $"--sessions 3 --transactions 7 {flags}").Code);

        var history = History.Load(folder[name]);
        Assert.Equal((3, 21, hasTimes), (history.SessionCount, history.TransactionCount, history.HasTimes));
        Assert.Equal(verdict, Checker.Check(history, Level.SnapshotIsolation).Verdict);
    }

    [Theory]
    [InlineData("--store snapshot --anomaly write-skew", "allows write-skew")]
    [InlineData("--anomaly lost-update --operations 1", "needs at least")]
    [InlineData("--workload tpcc", "--workload takes one of")]
    [InlineData("--key-skew NaN", "--key-skew takes a number")]
    public void What_it_cannot_make_is_refused(string flags, string cause)
    {
        using var folder = new TempFolder();
        var result = CommandResult.Generate(folder["a.jsonl"], flags);

        Assert.Equal(2, result.Code);
        Assert.Contains(cause, result.Errors);
        Assert.Empty(Directory.GetFiles(folder.Path));
    }
}
