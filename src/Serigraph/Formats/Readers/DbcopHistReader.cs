using Serigraph.Formats.Io;
using Serigraph.Formats.Syntax;
using Serigraph.Histories;

namespace Serigraph.Formats.Readers;

/// <summary>dbcop's .hist: transactions such as [x:=1 y==2 z==?], with a row of dashes between sessions.</summary>
internal static class DbcopHistReader
{
    public static void Read(Input input, HistoryBuilder builder)
    {
        var lines = new LineScanner(input);
        var session = 1;
        while (lines.NextLine())
        {
            var endsSession = lines.TryTakeRule('-');
            while (!lines.IsAtEnd && !lines.TryTake("//"u8))
            {
                if (endsSession)
                    lines.TakeEnd();
                lines.Take("["u8);
                while (!lines.TryTake("]"u8))
                    ReadEvent(lines, builder);
                var outcome = lines.TryTake("!"u8) ? Outcome.Aborted : Outcome.Committed;
                builder.EndTransaction(builder.Session(session), builder.Transactions.Length + 1, outcome, place: lines.Line);
            }
            session += endsSession ? 1 : 0;
        }
    }

    private static void ReadEvent(LineScanner lines, HistoryBuilder builder)
    {
        var key = builder.Key(lines.TakeName("an event such as x:=1 or x==1, or ']'"));
        if (lines.TryTake(":="u8))
            builder.Write(key, lines.TakeInteger(builder.Values, "value"));
        else if (lines.TryTake("=="u8))
            builder.Read(key, lines.TryTake("?"u8) ? builder.DefaultInitial : lines.TakeInteger(builder.Values, "value"));
        else
            throw lines.Expected("':=' or '=='");
    }
}
