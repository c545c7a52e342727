using System.Diagnostics;
using System.Globalization;

namespace Serigraph.Benchmarks.Measuring;

/// <summary>Runs jobs by turns, so that drift in the machine's speed falls on all alike.</summary>
internal static class Race
{
    private const int LeastRuns = 3, MostRuns = 21, ExitOnTimeout = 124;
    private const double SecondsForRepeats = 8;

    /// <summary>A missing job gets a missing measurement.</summary>
    /// <exception cref="InvalidOperationException">A job failed or gave a wrong verdict.</exception>
    public static Measurement?[] Run(params Job?[] jobs)
    {
        // The first run warms the caches and finds the memory. Its time counts only if it is too long to repeat.
        var first = Array.ConvertAll(jobs, job => job is null ? null : Watched(job));
        var repeats = Array.ConvertAll(jobs, _ => new List<(double Seconds, string Output)>());
        for (var run = 1; run <= MostRuns; run++)
        {
            for (var index = 0; index < jobs.Length; index++)
            {
                if (first[index]?.Seconds * (run <= LeastRuns ? 1 : run) <= SecondsForRepeats)
                    repeats[index].Add(Timed(jobs[index]!));
            }
        }
        return [.. first.Zip(repeats, (watched, runs) =>
            runs.Count > 0 && runs.Order().ElementAt(runs.Count / 2) is var (seconds, output)
                ? watched! with { Seconds = seconds, Output = output }
                : watched)];
    }

    public static Measurement Alone(Job job) => Run(job)[0]!;

    /// <summary>Runs a job once, under GNU <c>time</c> and <c>timeout</c>.</summary>
    public static Measurement Watched(Job job)
    {
        var (seconds, code, output) = Execute(["time", "-q", "-f", "\n%M", "timeout", $"{job.LimitSeconds}", .. job.Command]);
        var lastLine = output.TrimEnd().LastIndexOf('\n');
        var megabytes = double.Parse(output.AsSpan(lastLine), CultureInfo.InvariantCulture) / 1024;
        return new Measurement(code != ExitOnTimeout && Decided(job, code, output) ? seconds : null, megabytes, output[..lastLine]);
    }

    private static (double, string) Timed(Job job)
    {
        var (seconds, code, output) = Execute(job.Command);
        return Decided(job, code, output) ? (seconds, output) : throw Failure(job, "decided only on some runs");
    }

    private static bool Decided(Job job, int code, string output)
    {
        if (!job.GoodCodes.Contains(code))
            throw Failure(job, $"exited with {code}: {output}");
        var verdict = job.VerdictOf?.Invoke(output);
        if (verdict is { } given && job.Expected is { } expected && given != expected)
            throw Failure(job, $"gave the wrong verdict: {output}");
        return job.VerdictOf is null || verdict is not null;
    }

    private static InvalidOperationException Failure(Job job, string what) => new($"{job.Command[0]} {job.Command[^1]} {what}");

    private static (double Seconds, int Code, string Output) Execute(string[] command)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true };
        var began = Stopwatch.GetTimestamp();
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (Stopwatch.GetElapsedTime(began).TotalSeconds, process.ExitCode, output + errors.Result);
    }
}
