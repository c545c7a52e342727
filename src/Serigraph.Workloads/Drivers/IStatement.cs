namespace Serigraph.Workloads.Drivers;

/// <summary>A prepared statement whose parameters are all integers. A driver that is faster when it blocks may block.</summary>
internal interface IStatement : IDisposable
{
    void Bind(params ReadOnlySpan<long> arguments);

    /// <summary>The first column of the first row, or null if there is none.</summary>
    ValueTask<long?> Query();

    /// <summary>The number of rows matched, whether or not their values changed.</summary>
    ValueTask<int> Execute();
}
