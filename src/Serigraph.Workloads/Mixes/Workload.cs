namespace Serigraph.Workloads.Mixes;

/// <summary>Tables, and the logic of the transactions that run against them. Sessions share one instance.</summary>
internal abstract class Workload
{
    private readonly List<Table> _tables = [];

    public IReadOnlyList<Table> Tables => _tables;

    public static Workload Of(Shape shape) => shape.Application is { } create ? create(shape) : new Parametric(shape);

    /// <summary>Runs one transaction. With the same dice it makes the same choices.</summary>
    public abstract Task Run(ITransaction transaction, Dice dice);

    protected Table Loaded(string? name, int rows, Func<int, long> initial)
    {
        _tables.Add(new Table(_tables.Count, name, rows, initial));
        return _tables[^1];
    }

    protected Table Empty(string name) => Loaded(name, 0, _ => 0);
}
