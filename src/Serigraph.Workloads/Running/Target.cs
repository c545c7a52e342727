using System.Diagnostics;
using Serigraph.Workloads.Drivers;

namespace Serigraph.Workloads.Running;

/// <summary>The database under test, and how to ask it.</summary>
/// <param name="Database">The database.</param>
/// <param name="Isolation">What each transaction asks for.</param>
/// <param name="Setup">The user's SQL for each connection. It runs last, so it overrides our settings.</param>
internal sealed record Target(Database Database, Isolation Isolation, IReadOnlyList<string> Setup)
{
    /// <summary>How long a server that has gone away is given to come back.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(30);

    public Connection ConnectOwner() => new(Database, Setup);

    public Connection ConnectClient() => new(Database, [Database.ClientSettings(Isolation), .. Setup]);

    /// <summary>The database's version, and the level that it promises for what is asked.</summary>
    public (string Version, Level Promise) Identify()
    {
        using var connection = ConnectClient();
        return (Database.Version(connection), Database.Promise(connection, Isolation));
    }

    /// <summary>Tries until it works. Throws the last failure when patience runs out or the wait is cancelled.</summary>
    public void Persist(Action attempt, CancellationToken cancellation)
    {
        var waited = Stopwatch.StartNew();
        while (true)
        {
            try
            {
                attempt();
                return;
            }
            catch (RunException error) when (error.Failure != Failure.Fatal)
            {
                if (waited.Elapsed > Patience || cancellation.WaitHandle.WaitOne(millisecondsTimeout: 100))
                    throw;
            }
        }
    }
}
