namespace Serigraph.Cli;

internal static class ExitCode
{
    public const int Satisfied = 0, Violated = 1, BadInput = 2, Unknown = 3;

    public static int Of(Verdict verdict) => verdict switch
    {
        Verdict.Satisfied => Satisfied,
        Verdict.Violated => Violated,
        _ => Unknown,
    };

    /// <summary>Bad input wins over a violation, that over unknown, and that over satisfied.</summary>
    public static int Worse(int first, int second)
    {
        ReadOnlySpan<int> mildestFirst = [Satisfied, Unknown, Violated, BadInput];
        return mildestFirst.IndexOf(first) > mildestFirst.IndexOf(second) ? first : second;
    }
}
