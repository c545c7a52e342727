using Serigraph.Workloads.Drivers;

namespace Serigraph.Workloads.Running;

/// <summary>A client's connection, with everything that a transaction sends prepared beforehand.</summary>
internal sealed class TableConnection : IDisposable
{
    private readonly Connection _connection;
    private readonly IStatement _begin, _commit, _select, _update, _upsert;

    public TableConnection(Target target, TestTable table)
    {
        var database = target.Database;
        _connection = target.ConnectClient();
        try
        {
            _begin = _connection.Prepare(database.Begin(target.Isolation), parameters: 0);
            _commit = _connection.Prepare("COMMIT", parameters: 0);
            _select = _connection.Prepare($"SELECT v FROM {table.Name} WHERE k = {database.Parameter(1)}", 1);
            _update = _connection.Prepare($"UPDATE {table.Name} SET v = {database.Parameter(1)} WHERE k = {database.Parameter(2)}", 2);
            _upsert = _connection.Prepare($"{table.Insert(rows: 1)} {database.OnConflict}", 2);
        }
        catch (RunException)
        {
            Dispose();
            throw;
        }
    }

    public ValueTask<int> Begin() => _connection.Execute(_begin);

    public ValueTask<int> Commit() => _connection.Execute(_commit);

    public ValueTask<long?> Select(long key)
    {
        _select.Bind(key);
        return _connection.Query(_select);
    }

    /// <summary>Returns the number of rows found.</summary>
    public ValueTask<int> Update(long key, long value)
    {
        _update.Bind(value, key);
        return _connection.Execute(_update);
    }

    public ValueTask<int> Upsert(long key, long value)
    {
        _upsert.Bind(key, value);
        return _connection.Execute(_upsert);
    }

    public bool TryRollBack()
    {
        try
        {
            _connection.Run("ROLLBACK");
            return true;
        }
        catch (RunException)
        {
            return false;
        }
    }

    public void Dispose() => _connection.Dispose();
}
