namespace Serigraph.Workloads;

/// <summary>What a failure says about the transaction and the connection.</summary>
internal enum Failure
{
    /// <summary>Trying again will not help.</summary>
    Fatal,

    /// <summary>The database refused the transaction because of another. It did not commit, and may be retried.</summary>
    Conflict,

    /// <summary>The connection broke or timed out.</summary>
    Disconnected,
}

/// <summary>A failure of the database or of the way to it. The message is one line for the user, and holds no password.</summary>
internal sealed class RunException(string message, Failure failure = Failure.Fatal) : Exception(message)
{
    public Failure Failure => failure;
}
