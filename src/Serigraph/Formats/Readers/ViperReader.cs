using Serigraph.Formats.Io;
using Serigraph.Formats.Syntax;
using Serigraph.Histories;

namespace Serigraph.Formats.Readers;

/// <summary>Viper's logs, one file a session and one {"value":[...]} a line.</summary>
internal sealed class ViperReader
{
    private const int Value = 0, IsInitial = 1;

    private readonly Scanner _scanner;
    private readonly HistoryBuilder _builder;
    private readonly OpReader _reader;
    private readonly List<Op> _ops = [];

    private ViperReader(Input input, HistoryBuilder builder)
    {
        _scanner = new Scanner(input, Dialect.JsonLines);
        _builder = builder;
        _reader = new OpReader(_scanner, builder, isJepsen: false);
    }

    /// <summary>Tells whether the log has a transaction that gives the initial state.</summary>
    public static bool ReadSession(Input input, HistoryBuilder builder, int name)
    {
        var reader = new ViperReader(input, builder);
        var hasInitial = false;
        while (reader._scanner.Next() != Token.End)
            hasInitial |= reader.ReadTransaction(name);
        return hasInitial;
    }

    private bool ReadTransaction(int session)
    {
        if (_scanner.Token != Token.Map)
            throw _scanner.Expected("one JSON object a line, such as {\"value\":[[\"w\",1,2,true]]}");
        var (mark, fields, isInitial) = (_scanner.Mark, new Fields(), false);
        _ops.Clear();
        while (_scanner.NextElement())
        {
            if (_scanner.Is("value"u8))
            {
                if (fields.Enter(Value, _scanner) != Token.List)
                    throw _scanner.Expected("an array of operations");
                while (_scanner.NextElement())
                    ReadOp();
            }
            else if (_scanner.Is("isInitial"u8))
            {
                fields.Enter(IsInitial, _scanner);
                isInitial = ReadFlag();
            }
            else
            {
                _scanner.SkipField();
            }
        }
        if (!fields.Has(Value))
            throw _scanner.Fault(mark, "this transaction has no \"value\" field");
        if (isInitial)
        {
            SetInitialState(mark);
            return true;
        }
        foreach (var op in _ops)
            _builder.Add(op);
        _builder.EndTransaction(_builder.Session(session), _builder.Transactions.Length + 1, place: mark.Line);
        return false;
    }

    private void SetInitialState(Mark mark)
    {
        var writes = _ops.FindAll(op => op.IsWrite);
        if (writes.Exists(op => _builder.HasInitial(op.Key)))
            throw _scanner.Fault(mark, "two transactions give the initial value of one key");
        writes.ForEach(op => _builder.SetInitial(op.Key, op.Value));
    }

    private void ReadOp()
    {
        if (_scanner.Token != Token.List || _scanner.Next() != Token.String)
            throw _scanner.Expected("an operation such as [\"r\",key,value,false]");
        var kind = _reader.ReadRegisterKind();
        var (key, value) = _reader.ReadKeyAndValue();

        // A write's flag says whether it took effect. A read's is set freely by exporters, and means nothing.
        var tookEffect = true;
        if (_scanner.NextElement())
        {
            if (kind == OpKind.Write)
                tookEffect = ReadFlag();
            _scanner.SkipValue();
            if (_scanner.NextElement())
                throw _scanner.Expected("the end of the operation");
        }
        if (tookEffect)
            _ops.Add(new Op(kind, key, value));
    }

    private bool ReadFlag() =>
        _scanner.Token is Token.True or Token.False ? _scanner.Token == Token.True : throw _scanner.Expected("true or false");
}
