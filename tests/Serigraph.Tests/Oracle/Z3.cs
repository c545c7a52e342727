using Serigraph.Tests.Support;

namespace Serigraph.Tests.Oracle;

/// <summary>A second opinion on histories too large for <see cref="Exhaustive"/>, from the z3 program on the PATH.</summary>
internal static class Z3
{
    private static readonly string? Program = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? "z3.exe" : "z3")).FirstOrDefault(File.Exists);

    /// <summary>Skips the calling test when there is no z3, except in CI, where that is a failure.</summary>
    public static void Require()
    {
        const string missing = "The z3 program is not on the PATH.";
        Assert.False(Program is null && Environment.GetEnvironmentVariable("CI") == "true", missing);
        Assert.SkipWhen(Program is null, missing);
    }

    public static bool Satisfies(Sketch history, Question question) => Satisfies([(history, question)])[0];

    /// <summary>Answers many questions in one process.</summary>
    public static bool[] Satisfies(IReadOnlyList<(Sketch History, Question Question)> cases)
    {
        using var z3 = new ChildProcess([Program, "-in"]);
        foreach (var (history, question) in cases)
            z3.Input.Write($"{new SmtEncoding(history, question).Build()}(reset)\n");
        z3.Input.Close();
        var answers = z3.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        if (answers.Length != cases.Count || answers.Any(answer => answer is not ("sat" or "unsat")))
            throw new InvalidOperationException($"z3 said: {z3.Output}");
        return [.. answers.Select(answer => answer == "sat")];
    }
}
