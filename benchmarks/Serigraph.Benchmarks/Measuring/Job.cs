namespace Serigraph.Benchmarks.Measuring;

/// <summary>A process to time.</summary>
/// <param name="Command">The program and its arguments.</param>
/// <param name="VerdictOf">From the output: whether the level holds, or null if the program did not decide.</param>
internal sealed record Job(string[] Command, Func<string, bool?>? VerdictOf = null)
{
    public int LimitSeconds { get; init; } = 600;

    /// <summary>The verdict that it must give, if it gives one.</summary>
    public bool? Expected { get; init; }

    /// <summary>The exit codes that are no failure.</summary>
    public int[] GoodCodes { get; init; } = [0];
}
