using System.Diagnostics;
using Serigraph.Cli.Checking;
using Serigraph.Deciding;
using Serigraph.Reports;
using Serigraph.Workloads;
using Serigraph.Workloads.Drivers;
using Serigraph.Workloads.Mixes;
using Serigraph.Workloads.Running;
using Attempt = Serigraph.Histories.Outcome;

namespace Serigraph.Cli.Running;

/// <summary>Records and checks one round after another, until one is violated or the rounds or the time run out.</summary>
internal sealed class Hunt(Target target, string version, CheckRequest request, Streams streams, CancellationToken interruption)
{
    private readonly CheckRunner _runner = new(request, streams, interruption);
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    public required int Rounds { get; init; }

    public required TimeSpan Duration { get; init; }

    public required string? Out { get; init; }

    /// <summary>Prints the last round's result, and that of any undecided round before it. Returns the exit code.</summary>
    public int Run(Shape first)
    {
        var exitCode = ExitCode.Of(Verdict.Satisfied);
        for (var number = 1; ; number++)
        {
            using var file = new HistoryFile(Out);
            var shape = first with { Seed = first.Seed + number - 1 };
            var name = Rounds > 1 ? $"{version}, round {number}" : version;
            var round = new Round(target, shape) { TimeLimit = Duration - _clock.Elapsed, Warn = Note };
            var whyUnchecked = Record(round, shape, file);
            if (streams.ShowsProgress || request.Stats)
                Note($"{name}: {RoundProgress.Summary(round.Tally)}");

            var outcome = whyUnchecked is null
                ? _runner.Check(file.Path, cancellation => InputOptions.Load(file.Path, new LoadOptions(), cancellation))
                : Outcome.Unchecked(file.Path, request, whyUnchecked, hasTimes: true);
            var isSatisfied = outcome.Levels.All(level => level.Verdict == Verdict.Satisfied);
            var isLast = number == Rounds || _clock.Elapsed >= Duration || interruption.IsCancellationRequested
                || whyUnchecked is not null || outcome.FirstFailure is not null;
            if (isSatisfied && !isLast)
                continue;

            // A witness is of no use without its history.
            var isKept = ((!isSatisfied || request.Files.Witness is not null) && Keep(file, round)) || !file.IsTemporary;
            exitCode = ExitCode.Worse(exitCode, _runner.Print(isKept ? outcome : outcome with { Path = name }));
            if (isLast)
                return exitCode;
        }
    }

    /// <summary>Runs a round. Returns the reason, if there is one, why it cannot have a verdict.</summary>
    private string? Record(Round round, Shape shape, HistoryFile file)
    {
        try
        {
            using var progress = streams.ShowsProgress ? new RoundProgress(streams.Errors, round, shape.TotalTransactions) : null;
            round.Run(() => NewRecorder(file.Open(), shape), interruption);
            return round.Tally[Attempt.Committed] == 0 ? "no transaction committed" : null;
        }
        catch (OperationCanceledException)
        {
            return UnknownReasons.Cancelled;
        }
        catch (RunException) when (round.Tally[Attempt.Committed] > 0)
        {
            Keep(file, round);
            throw;
        }
    }

    private Recorder NewRecorder(Stream output, Shape shape)
    {
        var recorder = new Recorder(output);
        recorder.Describe("database", version);
        recorder.Describe("isolation", target.Isolation.Name());
        recorder.Describe("level", request.Rules?.Name ?? "all");
        recorder.Describe("workload", shape.Name);
        recorder.Describe("seed", shape.Seed);
        return recorder;
    }

    private bool Keep(HistoryFile file, Round round)
    {
        if (!file.IsTemporary || round.Tally.Finished == 0)
            return false;
        file.Keep();
        Note($"the history is kept in {file.Path}");
        return true;
    }

    private void Note(string message) =>
        streams.Errors.WriteLine($"{(streams.ShowsProgress ? RoundProgress.WipeLine : "")}serigraph: {TerminalText.Escape(message)}");
}
