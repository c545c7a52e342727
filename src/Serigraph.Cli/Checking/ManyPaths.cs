namespace Serigraph.Cli.Checking;

/// <summary>Checks several histories side by side, and prints each one's results in the order of the paths.</summary>
internal static class ManyPaths
{
    public static int Run(string[] paths, int threads, Streams streams, Func<string, Streams, int> check)
    {
        var results = Array.ConvertAll(paths, _ => new TaskCompletionSource<(string Output, string Errors, int Code)>());
        var next = -1;

        // Threads of their own, so that the pool stays free for the timers.
        for (var thread = 0; thread < Math.Min(threads, paths.Length); thread++)
            new Thread(Work) { IsBackground = true }.Start();

        var worst = ExitCode.Satisfied;
        for (var index = 0; index < paths.Length; index++)
        {
            var task = results[index].Task;
            using (streams.ShowsProgress && !task.IsCompleted
                ? new ProgressLine(streams.Errors, $"history {index + 1} of {paths.Length}")
                : null)
                Task.WaitAny(task);
            var (output, errors, code) = task.GetAwaiter().GetResult();
            streams.Output.Write(output);
            streams.Errors.Write(errors);
            worst = ExitCode.Worse(worst, code);
        }
        return worst;

        void Work()
        {
            for (int index; (index = Interlocked.Increment(ref next)) < paths.Length;)
            {
                using StringWriter output = new(), errors = new();
                try
                {
                    var code = check(paths[index], new Streams(output, errors, streams.Color));
                    results[index].SetResult((output.ToString(), errors.ToString(), code));
                }
                catch (Exception unexpected)
                {
                    results[index].SetException(unexpected);
                }
            }
        }
    }
}
