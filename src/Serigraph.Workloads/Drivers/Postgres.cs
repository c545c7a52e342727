using System.Data.Common;
using Npgsql;

namespace Serigraph.Workloads.Drivers;

internal sealed class Postgres : Database
{
    private readonly ServerUrl _url;
    private readonly NpgsqlDataSource _source;

    public Postgres(ServerUrl url)
    {
        _url = url;
        var builder = new NpgsqlSlimDataSourceBuilder().EnableTransportSecurity()
            .ConfigureTypeLoading(types => types.EnableTypeLoading(false));
        var settings = builder.ConnectionStringBuilder;
        (settings.Host, settings.Port, settings.Database) = (url.Host, url.Port, url.Database);
        (settings.Username, settings.Password) = (url.User, url.Password);
        (settings.Timeout, settings.CommandTimeout) = (TimeoutSeconds, TimeoutSeconds);
        settings.ApplicationName = "serigraph";
        settings.GssEncryptionMode = GssEncryptionMode.Disable;
        url.PassOptionsTo(settings);
        settings.Pooling = false;
        try
        {
            _source = builder.Build();
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new RunException("cannot read the URL in --db: the driver does not accept its options together");
        }
    }

    public override string Name => $"PostgreSQL at {_url.Host}:{_url.Port}";

    public override string? Password => _url.Password;

    public override DbConnection Open() => _source.OpenConnection();

    public override string Version(Connection connection) => $"PostgreSQL {connection.ServerVersion}";

    public override Level Promise(Connection connection, Isolation isolation) => isolation switch
    {
        Isolation.ReadCommitted => Level.MonotonicAtomicView,
        Isolation.RepeatableRead => Level.SnapshotIsolation,
        _ => Level.Serializable,
    };

    // By default each deadlock stands for a second. Only a superuser may shorten that; others give up on the lock instead.
    public override string ClientSettings(Isolation isolation) => """
        SELECT CASE current_setting('is_superuser') WHEN 'on' THEN set_config('deadlock_timeout', '10ms', false)
        ELSE set_config('lock_timeout', '100ms', false) END
        """;

    public override string Begin(Isolation isolation) => $"BEGIN ISOLATION LEVEL {isolation.InSql()}";

    public override string Parameter(int number) => $"${number}";

    public override IStatement Prepare(DbConnection connection, string sql, int parameters) =>
        new Statement(new NpgsqlCommand(sql, (NpgsqlConnection)connection), parameters);

    public override Failure Classify(DbException error) => error.SqlState switch
    {
        PostgresErrorCodes.SerializationFailure or PostgresErrorCodes.DeadlockDetected => Failure.Conflict,
        PostgresErrorCodes.LockNotAvailable => Failure.Conflict,
        // No answer from the server; a connection error; a cancellation or shutdown; the server's own "outcome unknown".
        null or ['0', '8', ..] or ['5', '7', ..] or PostgresErrorCodes.StatementCompletionUnknown => Failure.Disconnected,
        _ => Failure.Fatal,
    };

    public override void Dispose()
    {
        _source.Dispose();
        base.Dispose();
    }

    /// <summary>Asynchronous, because Npgsql's blocking calls pay for a hand-over between threads on every answer.</summary>
    private sealed class Statement : IStatement
    {
        private readonly NpgsqlCommand _command;
        private readonly NpgsqlParameter<long>[] _parameters;

        public Statement(NpgsqlCommand command, int parameters)
        {
            _command = command;
            _parameters = [.. Enumerable.Range(0, parameters).Select(_ => new NpgsqlParameter<long> { TypedValue = 0 })];
            command.Parameters.AddRange(_parameters);
            command.Prepare();
        }

        public void Bind(params ReadOnlySpan<long> arguments)
        {
            for (var i = 0; i < arguments.Length; i++)
                _parameters[i].TypedValue = arguments[i];
        }

        public async ValueTask<long?> Query()
        {
            await using var reader = await _command.ExecuteReaderAsync();
            long? value = await reader.ReadAsync() ? reader.GetInt64(0) : null;
            // An error may follow the row, and disposing the reader need not report it.
            await reader.NextResultAsync();
            return value;
        }

        public ValueTask<int> Execute() => new(_command.ExecuteNonQueryAsync());

        public void Dispose() => _command.Dispose();
    }
}
