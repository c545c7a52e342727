using Serigraph.Histories;

namespace Serigraph.Formats.Readers;

/// <summary>The rules of formats whose initial values follow from what nobody writes.</summary>
internal static class ImpliedInitialValues
{
    /// <summary>dbcop: a read of 0 is a read of the initial state, which is null, unless somebody writes 0 to that key.</summary>
    public static void ReadUnwrittenZerosAsNull(HistoryBuilder builder)
    {
        var isZeroWritten = new bool[builder.KeyCount];
        foreach (var op in builder.Ops)
            isZeroWritten[op.Key] |= op is { IsWrite: true, Value: 0 };
        foreach (ref var op in builder.Ops)
        {
            if (op.Value == 0 && !isZeroWritten[op.Key])
                op = new Op(OpKind.Read, op.Key, ValueTable.Null);
        }
    }

    /// <summary>Viper: a key starts with the value that is read from it and never written. A second such value is a violation.</summary>
    public static void StartWithUnwrittenValues(HistoryBuilder builder)
    {
        var written = new HashSet<(int Key, int Value)>();
        foreach (var op in builder.Ops)
        {
            builder.Cancellation.ThrowIfCancellationRequested();
            if (op.IsWrite)
                written.Add((op.Key, op.Value));
        }
        foreach (var op in builder.Ops)
        {
            builder.Cancellation.ThrowIfCancellationRequested();
            if (!builder.HasInitial(op.Key) && !written.Contains((op.Key, op.Value)))
                builder.SetInitial(op.Key, op.Value);
        }
    }
}
