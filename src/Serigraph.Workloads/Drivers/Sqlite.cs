using System.Data.Common;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Serigraph.Workloads.Drivers;

internal sealed class Sqlite : Database
{
    private readonly string _path;
    private readonly DirectoryInfo? _temporaryFolder;
    private readonly bool _isNew;

    private Sqlite(string path, DirectoryInfo? temporaryFolder)
    {
        _path = path;
        _temporaryFolder = temporaryFolder;
        _isNew = !File.Exists(path);
    }

    public override string Name => $"SQLite at {_path}";

    public override string FilePath => _path;

    public override string TableDefinition => "(k INTEGER PRIMARY KEY, v INTEGER NOT NULL)";

    public static Sqlite Temporary()
    {
        var folder = Directory.CreateTempSubdirectory("serigraph-");
        return new(Path.Combine(folder.FullName, "test.db"), folder);
    }

    public static Sqlite InFile(string path) => path is "" or ":memory:"
        ? throw new RunException("sqlite: needs the path of a file, which the sessions can share")
        : new(Path.GetFullPath(path), temporaryFolder: null);

    public override DbConnection Open()
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = _path, Pooling = false, DefaultTimeout = TimeoutSeconds };
        var connection = new SqliteConnection(settings.ConnectionString);
        connection.Open();
        raw.sqlite3_busy_timeout(connection.Handle, TimeoutSeconds * 1000);
        // A write-ahead log lets readers overlap the writer. The mode stays with the file, so one that was there keeps its own.
        if (_isNew)
        {
            var result = raw.sqlite3_exec(connection.Handle, "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
            SqliteException.ThrowExceptionForRC(result, connection.Handle);
        }
        return connection;
    }

    public override string Version(Connection connection) => $"SQLite {connection.ServerVersion}";

    public override Level Promise(Connection connection, Isolation isolation) => Level.Serializable;

    public override string ClientSettings(Isolation isolation) => "PRAGMA busy_timeout = 20";

    public override string Begin(Isolation isolation) => "BEGIN DEFERRED";

    public override IStatement Prepare(DbConnection connection, string sql, int parameters) =>
        new Statement(((SqliteConnection)connection).Handle!, sql);

    // A COMMIT that finds the database busy leaves its transaction open, to be rolled back like any other.
    public override Failure Classify(DbException error) =>
        error is SqliteException { SqliteErrorCode: raw.SQLITE_BUSY or raw.SQLITE_LOCKED } ? Failure.Conflict : Failure.Fatal;

    public override void Dispose()
    {
        _temporaryFolder?.Delete(recursive: true);
        base.Dispose();
    }

    /// <summary>
    /// Goes below SqliteCommand, which answers "busy" by trying again until its timeout. A reader whose snapshot is stale can
    /// never become the writer, so each such conflict would cost a whole timeout.
    /// </summary>
    private sealed class Statement : IStatement
    {
        private readonly sqlite3 _connection;
        private readonly sqlite3_stmt _statement;

        public Statement(sqlite3 connection, string sql)
        {
            _connection = connection;
            SqliteException.ThrowExceptionForRC(raw.sqlite3_prepare_v2(connection, sql, out _statement), connection);
        }

        public void Bind(params ReadOnlySpan<long> arguments)
        {
            for (var i = 0; i < arguments.Length; i++)
                raw.sqlite3_bind_int64(_statement, i + 1, arguments[i]);
        }

        public ValueTask<long?> Query() => new(Step());

        public ValueTask<int> Execute()
        {
            Step();
            return new(raw.sqlite3_changes(_connection));
        }

        public void Dispose() => _statement.Dispose();

        private long? Step()
        {
            try
            {
                var result = raw.sqlite3_step(_statement);
                SqliteException.ThrowExceptionForRC(result, _connection);
                return result == raw.SQLITE_ROW ? raw.sqlite3_column_int64(_statement, 0) : null;
            }
            finally
            {
                raw.sqlite3_reset(_statement);
            }
        }
    }
}
