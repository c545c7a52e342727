using System.Security.Cryptography;
using Serigraph.Workloads.Mixes;

namespace Serigraph.Workloads.Running;

/// <summary>The one table that a round touches, and the statements on it. Its random name is all that is ever spliced into SQL.</summary>
internal sealed class TestTable
{
    private const int RowsPerInsert = 500;

    private readonly Target _target;

    /// <summary>Creates the table, empty.</summary>
    public TestTable(Target target)
    {
        _target = target;
        var database = target.Database;
        Begin = database.Begin(target.Isolation);
        Select = $"SELECT v FROM {Name} WHERE k = {database.Parameter(1)}";
        Update = $"UPDATE {Name} SET v = {database.Parameter(1)} WHERE k = {database.Parameter(2)}";
        Upsert = $"{Insert(rows: 1)} {database.OnConflict}";
        using var connection = target.ConnectOwner();
        connection.Run($"CREATE TABLE {Name} {database.TableDefinition}");
    }

    public string Name { get; } = $"serigraph_{RandomNumberGenerator.GetHexString(16, lowercase: true)}";

    public string Begin { get; }

    /// <summary>Takes a key.</summary>
    public string Select { get; }

    /// <summary>Takes a value and a key.</summary>
    public string Update { get; }

    /// <summary>Takes a key and a value.</summary>
    public string Upsert { get; }

    public void Load(Workload workload, CancellationToken cancellation)
    {
        var keysAndValues = workload.Tables.SelectMany(table =>
            Enumerable.Range(0, table.Rows).SelectMany(id => (long[])[table[id].Key, table.Initial(id)]));
        var fullInsert = Insert(RowsPerInsert);
        using var connection = _target.ConnectOwner();
        connection.Run("BEGIN");
        foreach (var batch in keysAndValues.Chunk(2 * RowsPerInsert))
        {
            cancellation.ThrowIfCancellationRequested();
            connection.Execute(batch.Length == 2 * RowsPerInsert ? fullInsert : Insert(batch.Length / 2), batch);
        }
        connection.Run("COMMIT");
    }

    public void Drop()
    {
        using var connection = _target.ConnectOwner();
        connection.Run($"DROP TABLE IF EXISTS {Name}");
    }

    private string Insert(int rows) => $"INSERT INTO {Name} (k, v) VALUES " + string.Join(", ",
        Enumerable.Range(0, rows).Select(row => $"({_target.Database.Parameter(2 * row + 1)}, {_target.Database.Parameter(2 * row + 2)})"));
}
