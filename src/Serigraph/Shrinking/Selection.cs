using Serigraph.Histories;
using Serigraph.Support;

namespace Serigraph.Shrinking;

/// <summary>Some transactions and operations of a history. A transaction is kept if it, or any of its operations, is selected.</summary>
internal sealed class Selection(History history)
{
    public History History { get; } = history;

    public bool[] Transactions { get; private init; } = new bool[history.TransactionCount];

    public bool[] Ops { get; private init; } = new bool[history.Ops.Length];

    public static Selection Of(History history, IEnumerable<int> transactions)
    {
        var selection = new Selection(history);
        foreach (var transaction in transactions)
            selection.SetWhole(transaction, true);
        return selection;
    }

    public static Selection All(History history) => Of(history, Enumerable.Range(0, history.TransactionCount));

    public Selection Copy() => new(History) { Transactions = [.. Transactions], Ops = [.. Ops] };

    public Span<bool> OpsOf(int transaction) =>
        Ops.AsSpan(History.Transactions[transaction].FirstOp, History.Transactions[transaction].OpCount);

    public void SetWhole(int transaction, bool isSelected)
    {
        Transactions[transaction] = isSelected;
        OpsOf(transaction).Fill(isSelected);
    }

    /// <summary>
    /// A history of just what is selected, with the user's names and places. Origins maps its transactions to this history's.
    /// </summary>
    public (History Part, List<int> Origins) Extract()
    {
        var (origins, transactions, ops) = (new List<int>(), new List<Transaction>(), new List<Op>());
        var (keys, sessions) = (new Renumbering(History.KeyCount), new Renumbering(History.SessionCount));
        for (var transaction = 0; transaction < Transactions.Length; transaction++)
        {
            var selected = OpsOf(transaction);
            if (!Transactions[transaction] && !selected.Contains(true))
                continue;
            var (header, firstOp) = (History.Transactions[transaction], ops.Count);
            for (var index = 0; index < selected.Length; index++)
            {
                var op = History.Ops[header.FirstOp + index];
                if (selected[index])
                    ops.Add(new Op(op.Kind, keys.Of(op.Key), op.Value));
            }
            transactions.Add(header with { FirstOp = firstOp, OpCount = ops.Count - firstOp, Session = sessions.Of(header.Session) });
            origins.Add(transaction);
        }
        var part = new History
        {
            Transactions = [.. transactions],
            Ops = [.. ops],
            Lists = History.Lists,
            Values = History.Values,
            SessionNames = sessions.Pick(History.SessionNames),
            KeyNames = keys.Pick(History.KeyNames),
            IsList = keys.Pick(History.IsList),
            InitialValues = keys.Pick(History.InitialValues),
            HasTimes = History.HasTimes,
            Source = History.Source,
        };
        return (part, origins);
    }

    private sealed class Renumbering(int count)
    {
        private readonly int[] _new = Buffers.Filled(count, -1);
        private readonly List<int> _old = [];

        public int Of(int old)
        {
            if (_new[old] < 0)
            {
                _new[old] = _old.Count;
                _old.Add(old);
            }
            return _new[old];
        }

        public T[] Pick<T>(T[] byOld) => [.. _old.Select(old => byOld[old])];
    }
}
