using System.Data;
using System.Data.Common;
using System.Net.Sockets;
using System.Security.Authentication;

namespace Serigraph.Workloads.Drivers;

/// <summary>One open connection. Whatever goes wrong in a driver comes out as a <see cref="RunException"/>.</summary>
internal sealed class Connection : IDisposable
{
    private readonly Database _database;
    private readonly DbConnection _connection;
    private readonly List<IStatement> _prepared = [];

    /// <summary>Connects, and runs the given statements.</summary>
    public Connection(Database database, IEnumerable<string> setup)
    {
        _database = database;
        try
        {
            _connection = database.Open();
        }
        catch (Exception error) when (IsFromDriver(error) || error is ArgumentException or NotSupportedException)
        {
            throw Describe(error, "cannot connect to ");
        }
        catch (TypeInitializationException error) when (error.GetBaseException() is DllNotFoundException)
        {
            throw new RunException("cannot load SQLite: keep the e_sqlite3 library that was published with this program beside it");
        }

        try
        {
            foreach (var sql in setup)
                Run(sql);
        }
        catch (RunException)
        {
            Dispose();
            throw;
        }
    }

    public string ServerVersion => _connection.ServerVersion;

    /// <summary>Runs any SQL, unprepared.</summary>
    public void Run(string sql) => Once(sql, command => command.ExecuteNonQuery());

    /// <summary>The last column of a query's first row, or null if there is none.</summary>
    public string? Text(string sql) => Once(sql, command =>
    {
        using var reader = command.ExecuteReader();
        return reader.Read() ? reader.GetString(reader.FieldCount - 1) : null;
    });

    /// <summary>The statement lasts as long as the connection.</summary>
    public IStatement Prepare(string sql, int parameters)
    {
        _prepared.Add(Guarded(() => _database.Prepare(_connection, sql, parameters)));
        return _prepared[^1];
    }

    public async ValueTask<long?> Query(IStatement statement)
    {
        try
        {
            return await statement.Query();
        }
        catch (Exception error) when (IsFromDriver(error))
        {
            throw Describe(error);
        }
    }

    public async ValueTask<int> Execute(IStatement statement)
    {
        try
        {
            return await statement.Execute();
        }
        catch (Exception error) when (IsFromDriver(error))
        {
            throw Describe(error);
        }
    }

    /// <summary>Closes the connection, which rolls back a transaction that is still open.</summary>
    public void Dispose()
    {
        foreach (var statement in _prepared)
            statement.Dispose();
        _connection.Dispose();
    }

    private T Once<T>(string sql, Func<DbCommand, T> run) => Guarded(() =>
    {
        using var command = _connection.CreateCommand();
        command.CommandText = sql;
        return run(command);
    });

    private T Guarded<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error) when (IsFromDriver(error))
        {
            throw Describe(error);
        }
    }

    private bool IsFromDriver(Exception error) =>
        error is DbException or IOException or SocketException or TimeoutException or AuthenticationException
        || error is InvalidOperationException && _connection?.State != ConnectionState.Open;

    private RunException Describe(Exception error, string prefix = "")
    {
        var cause = (error.GetBaseException() as SocketException ?? error).Message;
        if (!string.IsNullOrEmpty(_database.Password))
            cause = cause.Replace(_database.Password, "***", StringComparison.Ordinal);
        var firstLine = string.Concat(cause.TakeWhile(character => !char.IsControl(character)));
        return new($"{prefix}{_database.Name}: {firstLine}", error is DbException known ? _database.Classify(known) : Failure.Disconnected);
    }
}
