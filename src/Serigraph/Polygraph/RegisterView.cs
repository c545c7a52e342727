using Serigraph.Histories;

namespace Serigraph.Polygraph;

/// <summary>
/// A history as the engine sees it: registers only. On a list key an append writes its transaction's index, and a list read,
/// which counts as external wherever it stands, returns the index of the transaction whose version it saw.
/// </summary>
/// <param name="History">The history viewed.</param>
/// <param name="Ops">Stands in for <see cref="History.Ops"/>.</param>
/// <param name="VersionOrder">Pairs of transactions whose appends are known to be in that order.</param>
/// <param name="SeenInLists">The transactions that some list read shows to have committed.</param>
internal sealed record RegisterView(History History, Op[] Ops, List<Edge> VersionOrder, List<int> SeenInLists)
{
    public ReadOnlySpan<Op> OpsOf(int transaction)
    {
        ref readonly var header = ref History.Transactions[transaction];
        return Ops.AsSpan(header.FirstOp, header.OpCount);
    }

    public int InitialValue(int key) => History.IsList[key] ? ValueTable.Null : History.InitialValues[key];
}
