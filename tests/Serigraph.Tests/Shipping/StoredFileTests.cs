using Serigraph.Tests.Support;

namespace Serigraph.Tests.Shipping;

/// <summary>Files as each format version wrote them. They are never edited: a new version adds a folder.</summary>
public class StoredFileTests
{
    [Theory]
    [InlineData("1")]
    public void A_stored_history_its_core_and_its_witnesses_still_open(string version)
    {
        var (history, core) = (History.Load(Stored("history")), History.Load(Stored("core")));
        Assert.Equal((5, 2, true), (history.TransactionCount, history.SessionCount, history.HasTimes));
        Assert.Equal(2, core.TransactionCount);
        Assert.All([history, core], each => Assert.Equal("G2-item", Checker.Check(each).Explain().Anomaly));
        Witness[] witnesses = [Witness.Load(Stored("causal-witness")), Witness.Load(Stored("snapshot-witness"))];
        Assert.Equal([Level.Causal, Level.SnapshotIsolation], witnesses.Select(witness => witness.Level));
        Assert.All(witnesses, witness => Assert.Null(witness.FindFault(history)));

        string Stored(string name) => Path.Combine(Places.Repository, "tests/Serigraph.Tests/Shipping/Stored", version, $"{name}.jsonl");
    }
}
