using System.Runtime.InteropServices;
using Serigraph.Formats.Io;
using Serigraph.Formats.Syntax;
using Serigraph.Histories;

namespace Serigraph.Formats.Readers;

/// <summary>The text of PolySI, Plume, AWDIT and IsoVista: r(key,value,session,txn) a line, with transactions interleaved.</summary>
internal static class TextHistoryReader
{
    public static void Read(Input input, HistoryBuilder builder)
    {
        builder.DefaultInitial = 0;
        var (lines, values) = (new LineScanner(input), builder.Values);
        var aborted = values.OfInteger(-1);
        var chains = new List<Chain>();
        var links = new List<Link>();
        var chainOf = new Dictionary<(int Session, int Id), int>();
        var current = -1;
        while (lines.NextLine())
        {
            var (op, session, id) = ReadLine(lines, builder);
            var continues = current >= 0 && (chains[current].Session, chains[current].Id) == (session, id);
            if (id == aborted)
                current = chains.Count;
            else if (!continues && !chainOf.TryGetValue((session, id), out current))
                current = chainOf[(session, id)] = chains.Count;
            if (current == chains.Count)
                chains.Add(new Chain(session, id, lines.Line, First: links.Count, Last: -1));
            ref var chain = ref CollectionsMarshal.AsSpan(chains)[current];
            if (chain.Last >= 0)
                CollectionsMarshal.AsSpan(links)[chain.Last].Next = links.Count;
            chain.Last = links.Count;
            links.Add(new Link(op, Next: -1));
        }

        builder.Reserve(chains.Count, links.Count);
        var leading = chains.FindIndex(chain => chain.Id != aborted);
        for (var i = 0; i < chains.Count; i++)
        {
            builder.Cancellation.ThrowIfCancellationRequested();
            var chain = chains[i];

            // Taken as an ordinary transaction, the one that sets up the zeros could be ordered late and explain a stale read.
            var isInitial = i == leading && chains.Count > 1 && WritesOnlyZeros(links, chain);
            for (var at = chain.First; at >= 0; at = links[at].Next)
            {
                if (isInitial)
                    builder.SetInitial(links[at].Op.Key, 0);
                else
                    builder.Add(links[at].Op);
            }
            var outcome = chain.Id == aborted ? Outcome.Aborted : Outcome.Committed;
            if (!isInitial)
                builder.EndTransaction(builder.Session(chain.Session), chain.Id, outcome, place: chain.Line);
        }
    }

    private static (Op Op, int Session, int Id) ReadLine(LineScanner lines, HistoryBuilder builder)
    {
        var kind = lines.TakeKind("w(key,value,session,txn)");
        lines.Take("("u8);
        var key = lines.TakeKey(builder);
        var (value, session, id) = (Field("value"), Field("session"), Field("transaction"));
        lines.Take(")"u8);
        lines.TakeEnd();
        return (new Op(kind, key, value), session, id);

        int Field(string name)
        {
            lines.Take(","u8);
            return lines.TakeInteger(builder.Values, name);
        }
    }

    private static bool WritesOnlyZeros(List<Link> links, Chain chain)
    {
        var at = chain.First;
        while (at >= 0 && links[at].Op is { Kind: OpKind.Write, Value: 0 })
            at = links[at].Next;
        return at < 0;
    }

    /// <summary>
    /// A transaction's operations, as a linked list. Each aborted operation has its own, as the file does not group them.
    /// </summary>
    private record struct Chain(int Session, int Id, long Line, int First, int Last);

    private record struct Link(Op Op, int Next);
}
