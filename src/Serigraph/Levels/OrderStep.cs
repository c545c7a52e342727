namespace Serigraph.Levels;

/// <summary>The start or the commit of a transaction. An order of steps is what a level asks to exist.</summary>
internal readonly struct OrderStep
{
    private readonly int _code;

    private OrderStep(int code) => _code = code;

    public int Transaction => _code >> 1;

    public bool IsCommit => (_code & 1) != 0;

    public static OrderStep Start(int transaction) => new(transaction << 1);

    public static OrderStep Commit(int transaction) => new(transaction << 1 | 1);
}
