using System.Text;
using System.Text.Json;
using Serigraph.Histories;
using Serigraph.Tests.Support;

namespace Serigraph.Tests.Recording;

public sealed class RecorderTests
{
    [Fact]
    public void A_stream_gets_the_native_format()
    {
        using var stream = new MemoryStream();
        using (var recorder = new Recorder(stream))
        {
            recorder.SetDefault(0);
            recorder.SetInitial(5, new[] { 1 });
            var session = recorder.OpenSession();
            session.Begin();
            session.Append(5, long.MinValue);
            session.Read("a\n", DBNull.Value);
            session.Write("b", new object[] { true, 1.5, ulong.MaxValue, new byte[] { 1 }, JsonElement.Parse("{\n\"x\": 1}") });
            session.Abort();
            Assert.Throws<InvalidOperationException>(recorder.ToHistory);
        }

        var lines = Encoding.UTF8.GetString(stream.ToArray()).Split('\n');
        Assert.Equal(3, lines.Length);
        Assert.Equal("""{"serigraph":1,"default":0,"initial":{"5":[1]}}""", lines[0]);
        Assert.StartsWith("""{"session":0,"status":"aborted","start":""", lines[1]);
        Assert.EndsWith(
            """[["append",5,-9223372036854775808],["r","a\n",null],["w","b",[true,1.5,18446744073709551615,"AQ==",{"x":1}]]]}""", lines[1]);
    }

    [Fact]
    public void Calls_in_sequence_give_real_time_order()
    {
        using var recorder = new Recorder();
        Commit(recorder.OpenSession(), session => session.Append("log", 1));
        Thread.Sleep(1);
        Commit(recorder.OpenSession(), session => session.Read("log", Array.Empty<int>()));

        Assert.Equal(Verdict.Satisfied, Checker.Check(recorder.ToHistory()).Verdict);
        Assert.Equal(Verdict.Violated, Checker.Check(recorder.ToHistory(), Level.StrictSerializable).Verdict);
    }

    [Fact]
    public void A_transaction_that_has_not_ended_is_there_once_as_unknown()
    {
        using var recorder = new Recorder();
        var writer = recorder.OpenSession();
        writer.Begin();
        writer.Write("x", 1);
        Commit(recorder.OpenSession(), session => session.Read("x", 1));

        Assert.Equal(Verdict.Satisfied, Checker.Check(recorder.ToHistory()).Verdict);
        recorder.Dispose();
        Assert.Equal([Outcome.Committed, Outcome.Unknown], recorder.ToHistory().Transactions.Select(each => each.Outcome));
        Assert.Throws<ObjectDisposedException>(writer.Commit);
    }

    [Fact]
    public void Threads_may_record_while_another_takes_histories()
    {
        using var recorder = new Recorder();
        recorder.SetDefault(0);
        var (store, counter) = (new Lock(), 0);
        Commit(recorder.OpenSession(), _ => { });
        var threads = Enumerable.Range(0, 4).Select(_ => new Thread(() =>
        {
            var session = recorder.OpenSession();
            for (var i = 0; i < 500; i++)
                Commit(session, Increment);
        })).ToList();

        threads.ForEach(thread => thread.Start());
        var histories = Enumerable.Range(0, 10).Select(_ => recorder.ToHistory()).ToList();
        threads.ForEach(thread => thread.Join());
        histories.Add(recorder.ToHistory());

        Assert.Equal(2001, histories[^1].TransactionCount);
        Assert.All(histories, history => Assert.Equal(Verdict.Satisfied, Checker.Check(history, Level.StrictSerializable).Verdict));

        void Increment(RecordedSession session)
        {
            lock (store)
            {
                session.Read("n", counter);
                session.Write("n", ++counter);
            }
        }
    }

    [Fact]
    public void Streaming_integers_allocates_nothing_for_each_transaction()
    {
        using var recorder = new Recorder(Stream.Null);
        var session = recorder.OpenSession();
        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var i = 0; i < 100_000; i++)
        {
            session.Begin();
            session.AddIntegers(OpKind.Write, i, i);
            session.Commit();
        }
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 50_000);
    }

    [Fact]
    public void Misuse_is_refused_and_spoils_nothing()
    {
        using var recorder = new Recorder();
        var session = recorder.OpenSession();
        Assert.Throws<InvalidOperationException>(recorder.ToHistory);
        Assert.Throws<InvalidOperationException>(() => recorder.SetInitial("x", 1));
        Assert.Throws<InvalidOperationException>(() => session.Read("x", 1));
        Assert.Throws<InvalidOperationException>(session.Commit);
        session.Begin();
        Assert.Throws<InvalidOperationException>(session.Begin);
        Assert.Throws<ArgumentException>(() => session.Write(1.5, 1));
        Assert.Throws<ArgumentException>(() => session.Write(null, 1));
        Assert.Throws<ArgumentException>(() => session.Write("x", new object()));
        Assert.Throws<ArgumentException>(() => session.Write("x", double.NaN));
        session.Commit();

        Assert.Equal(0, Assert.Single(recorder.ToHistory().Transactions).OpCount);
    }

    [Fact]
    public void The_example_finds_its_lost_update()
    {
        var example = Path.Combine(AppContext.BaseDirectory, "RecorderExample.dll");
        using var process = new ChildProcess(["dotnet", example]);
        Assert.Equal("with the lock: Satisfied\nwithout it: Violated\n", process.Output.ReplaceLineEndings("\n"));
    }

    private static void Commit(RecordedSession session, Action<RecordedSession> steps)
    {
        session.Begin();
        steps(session);
        session.Commit();
    }
}
