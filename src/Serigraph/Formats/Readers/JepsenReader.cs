using Serigraph.Formats.Io;
using Serigraph.Formats.Syntax;
using Serigraph.Histories;

namespace Serigraph.Formats.Readers;

/// <summary>
/// Jepsen histories, in EDN or JSON: pairs each invocation with its process's next completion. An entry's position in the file is
/// its time, because :time can step backwards and :index can be absent or repeat.
/// </summary>
internal sealed class JepsenReader
{
    private const int Type = 0, Process = 1, Function = 2, Value = 3, Index = 4;

    private readonly Scanner _scanner;
    private readonly HistoryBuilder _builder;
    private readonly OpReader _reader;

    // By session, the invocation that awaits its completion. Entries are reused, so a long run allocates only a few.
    private readonly List<Entry?> _invoked = [];
    private readonly Stack<Entry> _spare = [];
    private long _position;
    private bool _hasInvocations;
    private bool? _hasProcesses;

    private JepsenReader(Input input, Dialect dialect, HistoryBuilder builder)
    {
        _scanner = new Scanner(input, dialect);
        _builder = builder;
        _reader = new OpReader(_scanner, builder, isJepsen: true);
    }

    public static void Read(Input input, Dialect dialect, HistoryBuilder builder) => new JepsenReader(input, dialect, builder).ReadAll();

    private void ReadAll()
    {
        if (NextUntagged() == Token.List)
        {
            while (NextUntagged() != Token.Close)
                ReadEntry();
            if (_scanner.Next() != Token.End)
                throw _scanner.Expected("the end of the file after the history");
        }
        for (; _scanner.Token != Token.End; NextUntagged())
            ReadEntry();

        var unfinished = _invoked.FindAll(entry => entry is not null);
        unfinished.Sort((a, b) => a!.Position.CompareTo(b!.Position));
        foreach (var entry in unfinished)
            AddTransaction(entry!, invocation: entry, Outcome.Unknown);
        if (_hasInvocations)
            return;
        foreach (ref var transaction in _builder.Transactions)
            transaction.End = Transaction.NoEnd;
    }

    private Token NextUntagged() => _scanner.Next() == Token.Tag ? _scanner.Next() : _scanner.Token;

    private void ReadEntry()
    {
        if (_scanner.Token != Token.Map)
            throw _scanner.Expected("an operation's map, with a type, a process and a value");
        var entry = _spare.TryPop(out var spare) ? spare : new Entry();
        entry.Reset(_scanner.Mark, _position++);
        var (fields, isClient, process) = (new Fields(), true, ValueTable.Null);
        HistoryFormatException? typeFault = null;
        while (_scanner.NextElement())
        {
            var field = FieldOf(_scanner.Word);
            if (field < 0 || (!isClient && field == Value))
            {
                _scanner.SkipField();
                continue;
            }
            fields.Enter(field, _scanner);
            switch (field)
            {
                case Type:
                    typeFault = ReadType(entry);
                    break;
                case Process:
                    isClient = ReadProcess(out process);
                    break;
                case Function:
                    entry.Function = _scanner.Token == Token.Null || _scanner.Is("txn"u8) ? ValueTable.Null : _reader.Values.Read();
                    break;
                case Value:
                    ReadValue(entry);
                    break;
                case Index:
                    entry.Index = _reader.Values.Read();
                    break;
            }
        }
        if (!isClient)
        {
            // Passing over a transaction would lose its writes without a word.
            if (fields.Has(Function) && entry.Function == ValueTable.Null && _builder.Values.ToText(process).TrimStart(':') != "nemesis")
                throw _scanner.Fault(entry.Mark, "this is a transaction, but its process is not an integer");
            _spare.Push(entry);
            return;
        }
        if (!fields.Has(Type) || typeFault is not null)
            throw typeFault ?? _scanner.Fault(entry.Mark, "this operation has no type");
        if ((_hasProcesses ??= process != ValueTable.Null) != (process != ValueTable.Null))
            throw _scanner.Fault(entry.Mark, "some operations name a process and some do not, so their sessions are not known");
        entry.Session = _builder.Session(process == ValueTable.Null ? 0 : process);
        Pair(entry);
    }

    private static int FieldOf(ReadOnlySpan<byte> name) =>
        Scanner.Spells(name, "type"u8) ? Type
        : Scanner.Spells(name, "process"u8) ? Process
        : Scanner.Spells(name, "f"u8) ? Function
        : Scanner.Spells(name, "value"u8) ? Value
        : Scanner.Spells(name, "index"u8) ? Index
        : -1;

    private HistoryFormatException? ReadType(Entry entry)
    {
        var word = _scanner.Word;
        entry.Outcome = Scanner.Spells(word, "ok"u8) ? Outcome.Committed
            : Scanner.Spells(word, "fail"u8) ? Outcome.Aborted
            : Scanner.Spells(word, "info"u8) ? Outcome.Unknown
            : null;
        var isKnown = entry.Outcome is not null || Scanner.Spells(word, "invoke"u8);
        var fault = isKnown ? null : _scanner.Expected("the type invoke, ok, fail or info");
        _scanner.SkipValue();
        return fault;
    }

    /// <summary>False if the process is no client, such as the nemesis.</summary>
    private bool ReadProcess(out int process)
    {
        if (_scanner.Token == Token.String && long.TryParse(_scanner.Word, out _))
            throw _scanner.Expected("a process number without quotes");
        process = _reader.Values.Read();
        return process == ValueTable.Null || _builder.Values.TryGetInteger(process, out _);
    }

    private void ReadValue(Entry entry)
    {
        if (_scanner.Token == Token.Null)
            return;
        var depth = _scanner.Token is Token.List or Token.Map or Token.Set ? _scanner.Depth - 1 : _scanner.Depth;
        entry.ValueFault = _reader.ReadOps(entry.Ops);
        entry.HasOps = entry.ValueFault is null;
        _scanner.SkipOutTo(depth);
    }

    private void Pair(Entry entry)
    {
        if (entry.Session == _invoked.Count)
            _invoked.Add(null);
        var invocation = _invoked[entry.Session];
        if (entry.Outcome is { } outcome)
        {
            AddTransaction(entry, invocation, outcome);
            _invoked[entry.Session] = null;
            _spare.Push(entry);
            if (invocation is not null)
                _spare.Push(invocation);
            return;
        }
        if (entry.ValueFault is not null)
            throw entry.ValueFault;
        if (invocation is not null)
            throw _scanner.Fault(entry.Mark, $"this process is invoked again while its operation of line {invocation.Mark.Line} is open");
        _invoked[entry.Session] = entry;
        _hasInvocations = true;
    }

    private void AddTransaction(Entry last, Entry? invocation, Outcome outcome)
    {
        // Only a success must repeat the operations; a failure may carry anything in their place.
        var source = outcome != Outcome.Committed && invocation is not null && !(last.HasOps && last.Ops.Count > 0) ? invocation : last;
        if (source.ValueFault is not null)
            throw source.ValueFault;
        if (!source.HasOps && source.Function != ValueTable.Null)
        {
            var function = HistoryFormatException.Shorten(_builder.Values.ToText(source.Function));
            throw _scanner.Fault(source.Mark, $"the operation {function} is not a transaction, so it cannot be decided");
        }
        if (source.Ops.Count == 0 && invocation?.Ops.Count > 0)
            throw _scanner.Fault(source.Mark, $"this completion lacks the operations that were invoked on line {invocation.Mark.Line}");
        foreach (var op in source.Ops)
            _builder.Add(op);
        var id = last.Index != ValueTable.Null ? last.Index : _builder.Values.OfInteger(last.Position);
        var end = outcome == Outcome.Unknown ? Transaction.NoEnd : last.Position;
        _builder.EndTransaction(last.Session, id, outcome, invocation?.Position ?? Transaction.NoStart, end, last.Mark.Line);
    }

    /// <summary>One map of the file: an invocation, which has no outcome, or a completion.</summary>
    private sealed class Entry
    {
        public readonly List<Op> Ops = [];
        public Mark Mark;
        public long Position;
        public Outcome? Outcome;
        public int Session, Index;

        /// <summary>The code of a function other than txn, or null.</summary>
        public int Function;
        public bool HasOps;
        public HistoryFormatException? ValueFault;

        public void Reset(Mark mark, long position)
        {
            (Mark, Position, Index, Function, HasOps, ValueFault) = (mark, position, ValueTable.Null, ValueTable.Null, false, null);
            Ops.Clear();
        }
    }
}
