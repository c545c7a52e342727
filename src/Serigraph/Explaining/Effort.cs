namespace Serigraph.Explaining;

/// <summary>Bounds the search for an argument by steps, not by time, so that a core always gets the same explanation.</summary>
internal sealed class Effort(long limit, CancellationToken cancellation)
{
    public long Spent { get; private set; }

    /// <exception cref="OperationCanceledException">The steps are used up, or the caller has cancelled.</exception>
    public void Spend(long steps)
    {
        Spent += steps;
        if (Spent > limit || cancellation.IsCancellationRequested)
            throw new OperationCanceledException();
    }
}
