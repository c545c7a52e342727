using System.Runtime.ExceptionServices;
using Serigraph.Workloads.Mixes;

namespace Serigraph.Workloads.Running;

/// <summary>One recording: a fresh table with known values, a thread for each session, and then the table dropped.</summary>
internal sealed class Round(Target target, Shape shape)
{
    private readonly Workload _workload = Workload.Of(shape);

    public Tally Tally { get; } = new();

    /// <summary>Once the clients have run this long, each ends after the transaction that it is in.</summary>
    public TimeSpan TimeLimit { get; init; } = TimeSpan.MaxValue;

    /// <summary>Hears of a table that could not be dropped.</summary>
    public required Action<string> Warn { get; init; }

    /// <summary>
    /// Runs the round. The recorder is asked for only when all sessions have connected, and however the round ends,
    /// every attempt that began is in it.
    /// </summary>
    /// <exception cref="RunException">The database failed in a way that retrying does not mend.</exception>
    public void Run(Func<Recorder> openRecorder, CancellationToken cancellation)
    {
        var table = new TestTable(target);
        var clients = new List<Client>();
        var serverIsGone = false;
        try
        {
            table.Load(_workload, cancellation);
            while (clients.Count < shape.Sessions)
            {
                cancellation.ThrowIfCancellationRequested();
                clients.Add(new Client(target, table, new Serials(clients.Count, shape.Sessions)));
            }
            using var recorder = openRecorder();
            RecordInitialValues(recorder);
            RunTogether(clients, recorder, cancellation);
        }
        catch (RunException error)
        {
            serverIsGone = error.Failure == Failure.Disconnected;
            throw;
        }
        finally
        {
            clients.ForEach(client => client.Dispose());
            Drop(table, serverIsGone ? new CancellationToken(canceled: true) : cancellation);
        }
    }

    private void RecordInitialValues(Recorder recorder)
    {
        if (_workload is Parametric)
        {
            recorder.SetDefault(0);
            return;
        }
        foreach (var table in _workload.Tables)
        {
            for (var id = 0; id < table.Rows; id++)
                recorder.SetInitial(table[id].Name, table.Initial(id));
        }
    }

    private void RunTogether(List<Client> clients, Recorder recorder, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var go = new ManualResetEventSlim();
        ExceptionDispatchInfo? firstFailure = null;
        var threads = clients.Select((client, number) =>
        {
            var session = recorder.OpenSession();
            return new Thread(() =>
            {
                try
                {
                    go.Wait();
                    RunSession(client, session, new Dice(shape.Seed, number), stop.Token);
                }
                catch (Exception error)
                {
                    Interlocked.CompareExchange(ref firstFailure, ExceptionDispatchInfo.Capture(error), null);
                    stop.Cancel();
                }
                finally
                {
                    // Others may be waiting for this session's locks.
                    client.Dispose();
                }
            });
        }).ToList();

        threads.ForEach(thread => thread.Start());
        Tally.Clock.Start();
        go.Set();
        threads.ForEach(thread => thread.Join());
        Tally.Clock.Stop();
        firstFailure?.Throw();
        cancellation.ThrowIfCancellationRequested();
    }

    private void RunSession(Client client, RecordedSession session, Dice dice, CancellationToken stop)
    {
        var remaining = shape.Transactions;
        do
            client.Run(_workload, dice.Fork(), session, Tally, stop);
        while (--remaining > 0 && !stop.IsCancellationRequested && Tally.Clock.Elapsed < TimeLimit);
    }

    private void Drop(TestTable table, CancellationToken stopTrying)
    {
        try
        {
            target.Persist(table.Drop, stopTrying);
        }
        catch (RunException error)
        {
            Warn($"the table {table.Name} is left for you to drop: {error.Message}");
        }
    }
}
