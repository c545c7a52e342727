using Serigraph.Formats.Io;
using Serigraph.Formats.Syntax;
using Serigraph.Histories;

namespace Serigraph.Formats.Readers;

/// <summary>AWDIT's test text: "r KEY VALUE" a line; a row of dashes ends a transaction, and a row of equals signs a session.</summary>
internal static class AwditReader
{
    public static void Read(Input input, HistoryBuilder builder)
    {
        var lines = new LineScanner(input);
        var session = 1;
        long firstLine = 0;
        while (lines.NextLine())
        {
            var endsSession = lines.TryTakeRule('=');
            if (endsSession || lines.TryTakeRule('-'))
            {
                EndTransaction();
                session += endsSession ? 1 : 0;
            }
            else
            {
                builder.Add(new Op(lines.TakeKind("w KEY VALUE"), lines.TakeKey(builder), lines.TakeInteger(builder.Values, "value")));
                firstLine = firstLine > 0 ? firstLine : lines.Line;
            }
            lines.TakeEnd();
        }
        EndTransaction();

        void EndTransaction()
        {
            if (firstLine > 0)
                builder.EndTransaction(builder.Session(session), builder.Transactions.Length + 1, place: firstLine);
            firstLine = 0;
        }
    }
}
