using Serigraph.Histories;
using Serigraph.Workloads.Mixes;

namespace Serigraph.Workloads.Running;

/// <summary>
/// One session: sends transactions over its own connection and records what it saw. It claims no more than it knows:
/// the recorded times enclose all traffic, and an attempt is aborted only if no COMMIT was sent or the database refused it.
/// </summary>
internal sealed class Client(Target target, TestTable table, Serials serials) : IDisposable
{
    /// <summary>A transaction that aborts this often is given up.</summary>
    public const int MostAttempts = 20;

    private const int LongestPauseMilliseconds = 64;

    // Null from a failure until the next attempt.
    private TableConnection? _connection = new(target, table);

    /// <summary>Runs one transaction until it commits, may have committed, or is given up.</summary>
    public void Run(Workload workload, Dice dice, RecordedSession session, Tally tally, CancellationToken stop)
    {
        for (var attempt = 1; attempt <= MostAttempts && Reconnect(stop); attempt++)
        {
            var transaction = new RecordedTransaction(_connection!, session, serials, stop);
            session.Begin();
            var outcome = Attempt(workload, dice, transaction, out var error);
            session.End(outcome);
            tally.CountAttempt(outcome);
            if (error?.Failure == Failure.Fatal)
                throw error;
            var pause = Random.Shared.Next(Math.Min(1 << attempt, LongestPauseMilliseconds));
            if (outcome != Outcome.Aborted || stop.WaitHandle.WaitOne(pause))
                break;
        }
        tally.CountFinished();
    }

    public void Dispose()
    {
        _connection?.Dispose();
        _connection = null;
    }

    private Outcome Attempt(Workload workload, Dice dice, ITransaction transaction, out RunException? error)
    {
        var commitSent = false;
        error = null;
        try
        {
            Send().GetAwaiter().GetResult();
            return Outcome.Committed;
        }
        catch (OperationCanceledException) when (!commitSent)
        {
            Dispose();
            return Outcome.Aborted;
        }
        catch (RunException failed)
        {
            error = failed;
            var refused = failed.Failure == Failure.Conflict;
            if (!refused || !_connection!.TryRollBack())
                Dispose();
            return commitSent && !refused ? Outcome.Unknown : Outcome.Aborted;
        }

        // This may go on in the thread that serves all sockets. So whatever blocks stays outside, in the session's own thread.
        async Task Send()
        {
            await _connection!.Begin();
            await workload.Run(transaction, dice);
            commitSent = true;
            await _connection.Commit();
        }
    }

    private bool Reconnect(CancellationToken stop)
    {
        try
        {
            if (_connection is null)
                target.Persist(() => _connection = new(target, table), stop);
            return true;
        }
        catch (RunException) when (stop.IsCancellationRequested)
        {
            return false;
        }
    }
}
