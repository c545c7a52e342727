using System.Data.Common;

namespace Serigraph.Workloads.Drivers;

/// <summary>All that differs from one kind of database to another.</summary>
internal abstract class Database : IDisposable
{
    /// <summary>A statement that takes longer than this has lost its connection.</summary>
    protected const int TimeoutSeconds = 15;

    /// <summary>What messages call it.</summary>
    public abstract string Name { get; }

    public virtual string? Password => null;

    /// <summary>The file that holds an embedded database.</summary>
    public virtual string? FilePath => null;

    public virtual string TableDefinition => "(k BIGINT PRIMARY KEY, v BIGINT NOT NULL)";

    /// <summary>What turns an INSERT into one that overwrites.</summary>
    public virtual string OnConflict => "ON CONFLICT (k) DO UPDATE SET v = excluded.v";

    /// <summary>The database at a URL, or for null a temporary one. Nothing is connected yet.</summary>
    public static Database At(string? url) => url?.Split(':', 2) switch
    {
        null => Sqlite.Temporary(),
        ["sqlite", var path] => Sqlite.InFile(path),
        ["postgres" or "postgresql", ['/', '/', .. var rest]] => new Postgres(new ServerUrl(rest, 5432, "PGPASSWORD")),
        ["mysql" or "mariadb", ['/', '/', .. var rest]] => new MySql(new ServerUrl(rest, 3306, "MYSQL_PWD")),
        _ => throw new RunException("--db takes postgres://USER@HOST/DATABASE, mysql://USER@HOST/DATABASE or sqlite:PATH"),
    };

    public abstract DbConnection Open();

    /// <summary>The product and its version.</summary>
    public abstract string Version(Connection connection);

    /// <summary>The strongest level that the database's manual promises, with the settings of this connection.</summary>
    public abstract Level Promise(Connection connection, Isolation isolation);

    /// <summary>What a client's connection runs first.</summary>
    public abstract string ClientSettings(Isolation isolation);

    public abstract string Begin(Isolation isolation);

    /// <summary>The placeholder of a statement's parameter, counted from 1.</summary>
    public virtual string Parameter(int number) => "?";

    public abstract IStatement Prepare(DbConnection connection, string sql, int parameters);

    /// <summary>Only <see cref="Failure.Conflict"/> claims that a commit failed, so it must never be a guess.</summary>
    public abstract Failure Classify(DbException error);

    public virtual void Dispose()
    {
    }
}
