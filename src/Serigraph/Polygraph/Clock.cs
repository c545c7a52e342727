using Serigraph.Histories;
using Serigraph.Support;

namespace Serigraph.Polygraph;

/// <summary>When each member ran. A real-time level takes this as a rule; any other may take it as a hint, and loosen it.</summary>
internal sealed class Clock
{
    private readonly Members _members;

    // The members by start and by end, and for each member the ranks of those two among all times. An end ranks below a
    // start only if it is strictly earlier.
    private int[] _byStart, _byEnd;
    private readonly int[] _start, _end;

    // By member, how many ranks its interval has been widened by on either side.
    private int[]? _slack;
    private int _loosenings;

    public Clock(Members members)
    {
        _members = members;
        var (startOf, endOf) = members.History.HasTimes
            ? (member => members[member].Start, member => members[member].End)
            : TimesFromLines(members);
        (var starts, _byStart) = Sorted(startOf);
        (var ends, _byEnd) = Sorted(member => members.IsUnknown[member] ? Transaction.NoEnd : endOf(member));
        (_start, _end) = (new int[members.Count], new int[members.Count]);
        for (int started = 0, ended = 0; ended < ends.Length;)
        {
            if (started < starts.Length && starts[started] <= ends[ended])
                _start[_byStart[started]] = started++ + ended;
            else
                _end[_byEnd[ended]] = started + ended++;
        }
    }

    /// <summary>Whether the sessions take turns in the file, as in a log. The order of its lines is then a rough clock.</summary>
    public static bool LinesInterleave(History history) =>
        history.Transactions.Skip(1).Where((transaction, previous) => transaction.Session != history.Transactions[previous].Session)
            .Count() >= 2 * history.SessionCount;

    /// <summary>
    /// Real time takes linearly many edges by way of a chain of moments: each commit precedes the first moment after its end,
    /// and each start follows the last moment before it. Returns the number of moments, which are numbered after the nodes.
    /// </summary>
    public int AddEdges(Nodes nodes, List<Edge> edges)
    {
        var (moments, ended) = (0, 0);
        foreach (var member in _byStart)
        {
            moments += EndsBefore(member) ? 1 : 0;
            var moment = nodes.Count + moments - 1;
            while (EndsBefore(member))
                edges.Add(new Edge(_byEnd[ended++], moment));
            if (moments > 0)
                edges.Add(new Edge(moment, nodes.StartOf[member]));
        }
        return moments;

        bool EndsBefore(int member) => _end[_byEnd[ended]] < _start[member];
    }

    /// <summary>
    /// Widens the intervals of the transactions that took part in a contradiction, more each time. Every fourth time it widens
    /// them all, for a clock that is a little off everywhere. Returns false once so little is left of the clock that it is no help.
    /// </summary>
    public bool Loosen(IEnumerable<int> transactions)
    {
        var count = _members.Count;
        _slack ??= new int[count];
        foreach (var transaction in transactions.Distinct())
            Widen(_members.MemberOf[transaction], 4 * _slack[_members.MemberOf[transaction]] + 16);
        var (rounds, sinceRound) = Math.DivRem(++_loosenings, 4);
        for (var member = 0; sinceRound == 0 && member < count; member++)
            Widen(member, 1 << rounds);
        (_byStart, _byEnd) = (Buffers.SortByRank(_start, 2 * count), Buffers.SortByRank(_end, 2 * count));
        return 1 << rounds < count;

        void Widen(int member, int slack)
        {
            var more = Math.Max(0, Math.Min(slack, 2 * count) - _slack[member]);
            _slack[member] += more;
            (_start[member], _end[member]) = (Math.Max(0, _start[member] - more), Math.Min(2 * count - 1, _end[member] + more));
        }
    }

    /// <summary>Whether a log has a line at each start or at each end, a transaction ran between its session's lines around it.</summary>
    private static (Func<int, long> StartOf, Func<int, long> EndOf) TimesFromLines(Members members)
    {
        var history = members.History;
        var (before, after) = (new int[history.TransactionCount], Buffers.Filled(history.TransactionCount, int.MaxValue));
        var latest = Buffers.Filled(history.SessionCount, -1);
        for (var transaction = 0; transaction < before.Length; transaction++)
        {
            ref var previous = ref latest[history.Transactions[transaction].Session];
            if (previous >= 0)
                after[previous] = transaction;
            (before[transaction], previous) = (previous, transaction);
        }
        return (member => before[members.TransactionOf[member]], member => after[members.TransactionOf[member]]);
    }

    private (long[] Times, int[] Members) Sorted(Func<int, long> timeOf)
    {
        var (times, order) = (new long[_members.Count], new int[_members.Count]);
        for (var member = 0; member < order.Length; member++)
            (times[member], order[member]) = (timeOf(member), member);
        Buffers.SortNearlySorted(times, order);
        return (times, order);
    }
}
