namespace Serigraph.Levels;

/// <summary>
/// At the weak levels, the writer of each external read: for each commit in turn, its transaction's reads in program order.
/// </summary>
/// <param name="Writers">Transactions, or <see cref="InitialState"/>.</param>
/// <param name="First">By commit, where its writers begin; one more entry closes the last.</param>
internal sealed record Choices(int[] Writers, int[] First)
{
    public const int InitialState = -1;

    public ReadOnlySpan<int> Of(int commit) => Writers.AsSpan(First[commit]..First[commit + 1]);
}
