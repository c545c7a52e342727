namespace Serigraph.Tests.Support;

/// <summary>Cancels a check after so many reports of progress. Unlike a time limit, that is the same on any machine.</summary>
internal sealed class ReportLimit(int reports) : CancellationTokenSource, IProgress<CheckProgress>
{
    public void Report(CheckProgress value)
    {
        if (--reports == 0)
            Cancel();
    }
}
