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

    // By the identity of the SQL string, which spares hashing its text for each operation.
    private readonly Dictionary<string, IStatement> _prepared = new(ReferenceEqualityComparer.Instance);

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

    public long? Query(string sql, params ReadOnlySpan<long> arguments)
    {
        try
        {
            return Prepared(sql, arguments.Length).Query(arguments);
        }
        catch (Exception error) when (IsFromDriver(error))
        {
            throw Describe(error);
        }
    }

    public int Execute(string sql, params ReadOnlySpan<long> arguments)
    {
        try
        {
            return Prepared(sql, arguments.Length).Execute(arguments);
        }
        catch (Exception error) when (IsFromDriver(error))
        {
            throw Describe(error);
        }
    }

    /// <summary>Closes the connection, which rolls back a transaction that is still open.</summary>
    public void Dispose()
    {
        foreach (var statement in _prepared.Values)
            statement.Dispose();
        _connection.Dispose();
    }

    private T Once<T>(string sql, Func<DbCommand, T> run)
    {
        try
        {
            using var command = _connection.CreateCommand();
            command.CommandText = sql;
            return run(command);
        }
        catch (Exception error) when (IsFromDriver(error))
        {
            throw Describe(error);
        }
    }

    private IStatement Prepared(string sql, int parameters)
    {
        if (!_prepared.TryGetValue(sql, out var statement))
            _prepared[sql] = statement = _database.Prepare(_connection, sql, parameters);
        return statement;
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
