using System.Data.Common;

namespace Serigraph.Workloads.Drivers;

/// <summary>A prepared statement whose parameters are all integers.</summary>
internal interface IStatement : IDisposable
{
    /// <summary>The first column of the first row, or null if there is none.</summary>
    long? Query(ReadOnlySpan<long> arguments);

    /// <summary>The number of rows matched, whether or not their values changed.</summary>
    int Execute(ReadOnlySpan<long> arguments);
}

/// <summary>A statement on an ADO.NET command. The driver supplies a way to bind, so that it can avoid boxing.</summary>
internal sealed class CommandStatement : IStatement
{
    private readonly DbCommand _command;
    private readonly DbParameter[] _parameters;
    private readonly Action<DbParameter, long> _bind;

    public CommandStatement(DbCommand command, IEnumerable<DbParameter> parameters, Action<DbParameter, long> bind)
    {
        _command = command;
        _parameters = [.. parameters];
        _bind = bind;
        command.Parameters.AddRange(_parameters);
        // MySQL cannot prepare all of its transaction statements, and they gain nothing by it.
        if (_parameters.Length > 0)
            command.Prepare();
    }

    public long? Query(ReadOnlySpan<long> arguments)
    {
        Bind(arguments);
        using var reader = _command.ExecuteReader();
        long? value = reader.Read() ? reader.GetInt64(0) : null;
        // An error may follow the row, and disposing the reader need not report it.
        reader.NextResult();
        return value;
    }

    public int Execute(ReadOnlySpan<long> arguments)
    {
        Bind(arguments);
        return _command.ExecuteNonQuery();
    }

    public void Dispose() => _command.Dispose();

    private void Bind(ReadOnlySpan<long> arguments)
    {
        for (var i = 0; i < arguments.Length; i++)
            _bind(_parameters[i], arguments[i]);
    }
}
