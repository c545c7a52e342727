using System.Data.Common;
using MySqlConnector;

namespace Serigraph.Workloads.Drivers;

/// <summary>MySQL and MariaDB, with InnoDB.</summary>
internal sealed class MySql : Database
{
    private const MySqlErrorCode RecordHasChanged = (MySqlErrorCode)1020;
    private const MySqlErrorCode ConnectionKilled = (MySqlErrorCode)1927;

    private readonly ServerUrl _url;
    private readonly string _settings;

    public MySql(ServerUrl url)
    {
        _url = url;
        var settings = new MySqlConnectionStringBuilder
        {
            Server = url.Host,
            Port = (uint)url.Port,
            UserID = url.User,
            Password = url.Password,
            Database = url.Database,
            ConnectionTimeout = TimeoutSeconds,
            DefaultCommandTimeout = TimeoutSeconds,
            // On a timeout, close the socket rather than open another connection to kill the statement.
            CancellationTimeout = -1,
            AllowUserVariables = true,
        };
        url.PassOptionsTo(settings);
        settings.Pooling = false;
        // Count the rows that an UPDATE finds: one that leaves the value as it was is still a write.
        settings.UseAffectedRows = false;
        _settings = settings.ConnectionString;
    }

    public override string Name => $"MySQL or MariaDB at {_url.Host}:{_url.Port}";

    public override string? Password => _url.Password;

    public override string TableDefinition => $"{base.TableDefinition} ENGINE = InnoDB";

    public override string OnConflict => "ON DUPLICATE KEY UPDATE v = VALUES(v)";

    public override DbConnection Open()
    {
        var connection = new MySqlConnection(_settings);
        connection.Open();
        return connection;
    }

    public override string Version(Connection connection)
    {
        var version = connection.Text("SELECT VERSION()") ?? "";
        return $"{(version.Contains("MariaDB", StringComparison.Ordinal) ? "MariaDB" : "MySQL")} {version}";
    }

    // REPEATABLE READ reads one snapshot but lets a later writer overwrite what it never saw, unless MariaDB's option forbids that.
    public override Level Promise(Connection connection, Isolation isolation) => isolation switch
    {
        Isolation.ReadCommitted => Level.MonotonicAtomicView,
        Isolation.RepeatableRead when connection.Text("SHOW VARIABLES LIKE 'innodb_snapshot_isolation'") == "ON" => Level.SnapshotIsolation,
        Isolation.RepeatableRead => Level.Prefix,
        _ => Level.Serializable,
    };

    public override string ClientSettings(Isolation isolation) => $"SET SESSION TRANSACTION ISOLATION LEVEL {isolation.InSql()}";

    public override string Begin(Isolation isolation) => "START TRANSACTION";

    public override IStatement Prepare(DbConnection connection, string sql, int parameters) =>
        new Statement(new MySqlCommand(sql, (MySqlConnection)connection), parameters);

    public override Failure Classify(DbException error) => (error as MySqlException)?.ErrorCode switch
    {
        MySqlErrorCode.LockDeadlock or MySqlErrorCode.LockWaitTimeout or RecordHasChanged => Failure.Conflict,
        // The driver's own errors have no positive code.
        null or <= 0 or MySqlErrorCode.UnableToConnectToHost => Failure.Disconnected,
        MySqlErrorCode.ServerShutdown or MySqlErrorCode.QueryInterrupted or ConnectionKilled => Failure.Disconnected,
        MySqlErrorCode.ErrorDuringCommit => Failure.Disconnected,
        _ => error.SqlState is ['0', '8', ..] ? Failure.Disconnected : Failure.Fatal,
    };

    private sealed class Statement : IStatement
    {
        private readonly MySqlCommand _command;

        public Statement(MySqlCommand command, int parameters)
        {
            _command = command;
            for (var i = 0; i < parameters; i++)
                command.Parameters.Add(new MySqlParameter { MySqlDbType = MySqlDbType.Int64 });
            // MySQL cannot prepare all of its transaction statements, and they gain nothing by it.
            if (parameters > 0)
                command.Prepare();
        }

        public void Bind(params ReadOnlySpan<long> arguments)
        {
            for (var i = 0; i < arguments.Length; i++)
                _command.Parameters[i].Value = arguments[i];
        }

        public ValueTask<long?> Query() => new((long?)_command.ExecuteScalar());

        public ValueTask<int> Execute() => new(_command.ExecuteNonQuery());

        public void Dispose() => _command.Dispose();
    }
}
