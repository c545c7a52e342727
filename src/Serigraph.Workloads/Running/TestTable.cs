using System.Security.Cryptography;
using Serigraph.Workloads.Mixes;

namespace Serigraph.Workloads.Running;

/// <summary>The one table that a round touches. Its random name is all that is ever spliced into SQL.</summary>
internal sealed class TestTable
{
    private const int RowsPerInsert = 500;

    private readonly Target _target;

    /// <summary>Creates the table, empty.</summary>
    public TestTable(Target target)
    {
        _target = target;
        using var connection = target.ConnectOwner();
        connection.Run($"CREATE TABLE {Name} {target.Database.TableDefinition}");
    }

    public string Name { get; } = $"serigraph_{RandomNumberGenerator.GetHexString(16, lowercase: true)}";

    public void Load(Workload workload, CancellationToken cancellation)
    {
        var keysAndValues = workload.Tables.SelectMany(table =>
            Enumerable.Range(0, table.Rows).SelectMany(id => (long[])[table[id].Key, table.Initial(id)]));
        using var connection = _target.ConnectOwner();
        var fullInsert = connection.Prepare(Insert(RowsPerInsert), 2 * RowsPerInsert);
        connection.Run("BEGIN");
        foreach (var batch in keysAndValues.Chunk(2 * RowsPerInsert))
        {
            cancellation.ThrowIfCancellationRequested();
            var insert = batch.Length == 2 * RowsPerInsert ? fullInsert : connection.Prepare(Insert(batch.Length / 2), batch.Length);
            insert.Bind(batch);
            connection.Execute(insert).AsTask().GetAwaiter().GetResult();
        }
        connection.Run("COMMIT");
    }

    public void Drop()
    {
        using var connection = _target.ConnectOwner();
        connection.Run($"DROP TABLE IF EXISTS {Name}");
    }

    /// <summary>A statement that takes a key and a value for each row.</summary>
    public string Insert(int rows)
    {
        var pairs = Enumerable.Range(1, 2 * rows).Select(_target.Database.Parameter).Chunk(2).Select(pair => $"({pair[0]}, {pair[1]})");
        return $"INSERT INTO {Name} (k, v) VALUES {string.Join(", ", pairs)}";
    }
}
