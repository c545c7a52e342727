using Serigraph.Histories;
using Serigraph.Recording;

namespace Serigraph;

/// <summary>One client's transactions, one at a time. See <see cref="Recorder"/> for what keys and values may be.</summary>
/// <remarks>A call out of turn, such as a read before <see cref="Begin"/>, throws <see cref="InvalidOperationException"/>.</remarks>
public sealed class RecordedSession
{
    private readonly Lock _gate = new();
    private readonly NativeLine _line = new();
    private readonly Recorder _recorder;
    private readonly int _number;

    // Null between transactions.
    private long? _start;

    internal RecordedSession(Recorder recorder, int number)
    {
        _recorder = recorder;
        _number = number;
    }

    internal bool HasBegun { get; private set; }

    /// <summary>Starts a transaction and takes its start time. Call it before anything is sent to the database.</summary>
    public void Begin()
    {
        lock (_gate)
        {
            if (_start is not null)
                throw new InvalidOperationException("The session's last transaction has not ended.");
            _line.Clear();
            _start = _recorder.Now;
            HasBegun = true;
        }
    }

    /// <summary>Records what a read returned. For a key that is appended to, the value is the whole list.</summary>
    public void Read(object key, object? value) => Add(OpKind.Read, key, value);

    /// <summary>Records a write, at the latest before the commit is sent. A delete is a write of null.</summary>
    public void Write(object key, object? value) => Add(OpKind.Write, key, value);

    /// <summary>Records an append to a list, at the latest before the commit is sent.</summary>
    public void Append(object key, object? element) => Add(OpKind.Append, key, element);

    /// <summary>Ends the transaction and takes its end time. Call it after the database has confirmed the commit.</summary>
    public void Commit() => End(Outcome.Committed);

    /// <summary>Ends a transaction that certainly did not commit.</summary>
    public void Abort() => End(Outcome.Aborted);

    /// <summary>Ends a transaction that may have committed or may yet, as when the connection broke during the commit.</summary>
    public void Unknown() => End(Outcome.Unknown);

    internal void End(Outcome outcome) => _recorder.End(this, outcome);

    /// <summary>Records an operation on integers with no allocation.</summary>
    internal void AddIntegers(OpKind kind, long key, long? value)
    {
        lock (_gate)
        {
            RequireOpen();
            _line.Add(kind, key, value);
        }
    }

    internal void Add(OpKind kind, object key, object? value)
    {
        var (keyJson, valueJson) = (Json.OfKey(key), Json.OfValue(value));
        lock (_gate)
        {
            RequireOpen();
            _line.Add(kind, keyJson, valueJson);
        }
    }

    internal void WriteAndClose(Stream output, Outcome outcome, long now)
    {
        lock (_gate)
        {
            RequireOpen();
            output.Write(_line.Finish(_number, outcome, _start, outcome == Outcome.Unknown ? null : now));
            _start = null;
        }
    }

    /// <summary>Others may already have read what an open transaction wrote, so leaving it out could make a violation up.</summary>
    internal void WriteIfOpen(Stream output)
    {
        lock (_gate)
        {
            if (_start is not null)
                output.Write(_line.Finish(_number, Outcome.Unknown, _start, end: null));
        }
    }

    private void RequireOpen()
    {
        if (_start is null)
            throw new InvalidOperationException("No transaction has begun in this session.");
    }
}
