using System.CommandLine;
using Serigraph.Cli.Checking;
using Serigraph.Cli.Running;
using Serigraph.Formats;
using Serigraph.Workloads;
using Serigraph.Workloads.Drivers;
using Serigraph.Workloads.Mixes;
using Serigraph.Workloads.Running;

namespace Serigraph.Cli.Commands;

internal sealed class RunCommand
{
    private const string Description = """
        Test a live database: run a workload in a table of its own, record what the clients saw, and check it.
        Checking a round may take 60 seconds unless --timeout says otherwise.
        Exit code: 0 satisfied, 1 violated, 2 bad usage or a failing database, 3 unknown.

        Examples:
          serigraph run
          serigraph run --db postgres://me@localhost/test --isolation repeatable-read --level serializable
          serigraph run --db mysql://me@localhost/test --isolation repeatable-read --workload same-value
          serigraph run --db postgres://me@localhost/test --workload tpcc --duration 600 --out last.jsonl
        """;

    // A few keys with a few values can make a round too hard to decide, and that must not stall a hunt for good.
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(60);

    private readonly Option<string> _db = new("--db")
    {
        HelpName = "url",
        Description = "postgres://USER@HOST:PORT/DATABASE, mysql://… or sqlite:PATH. The password may be in PGPASSWORD or MYSQL_PWD "
            + "[default: a temporary SQLite database].",
    };

    private readonly Option<string> _isolation =
        Flags.Choice("--isolation", "What to ask of the database", Isolations.Names, "serializable");
    private readonly Option<string[]> _setup =
        new("--setup") { HelpName = "sql", Description = "SQL to run on each connection. May repeat." };
    private readonly Option<string> _out = new("--out") { HelpName = "file", Description = "Keep the history of the last round here." };
    private readonly Option<int?> _rounds = Flags.Number("--rounds", "count", "Repeat this often, or until a violation.", 1, int.MaxValue);
    private readonly Option<double?> _duration = Flags.Number("--duration", "seconds", "Repeat this long, or until a violation.", 0.0, 1e9);

    // The parser would quote a stray argument, and that is most often a URL with a password in it.
    private readonly Argument<string[]> _strays = new("strays") { Hidden = true };
    private readonly Command _command;
    private readonly ShapeOptions _shape;
    private readonly CheckSettings _check;

    private RunCommand()
    {
        _command = new("run", Description) { _db, _isolation, _setup, _out, _rounds, _duration, _strays };
        _shape = new(_command, Shape.Presets);
        _check = new(_command, defaultLevel: "what the database promises");
        _command.SetAction(Run);
    }

    public static Command Create() => new RunCommand()._command;

    private int Run(ParseResult given)
    {
        var (streams, request) = (Streams.Of(given), _check.Read(given));
        if (given.GetValue(_strays) is [var stray, ..])
            return streams.Fail(stray.StartsWith("--", StringComparison.Ordinal)
                ? $"there is no option '{stray.Split('=', ':')[0]}'. See --help."
                : "run takes only options; give the database as --db URL. See --help.");

        // Handling an answer takes microseconds, far less than passing it to the thread pool. This is read at the first connection.
        Environment.SetEnvironmentVariable("DOTNET_SYSTEM_NET_SOCKETS_INLINE_COMPLETIONS", "1");
        using var interruption = new Interruption();
        try
        {
            using var database = Database.At(given.GetValue(_db));
            if (FindFault(given.GetValue(_out), database, request.Files) is { } fault)
                return streams.Fail(fault);
            var target = new Target(database, Isolations.Named(given.GetRequiredValue(_isolation)), given.GetValue(_setup) ?? []);
            var (version, promise) = target.Identify();
            var duration = given.GetValue(_duration);
            request = _check.Read(given, promise);
            request = request with { Options = request.Options with { Timeout = request.Options.Timeout ?? DefaultTimeout } };
            return new Hunt(target, version, request, streams, interruption.Token)
            {
                Rounds = given.GetValue(_rounds) ?? (duration is null ? 1 : int.MaxValue),
                Duration = duration is { } seconds ? TimeSpan.FromSeconds(seconds) : TimeSpan.MaxValue,
                Out = given.GetValue(_out),
            }.Run(_shape.Read(given));
        }
        catch (Exception error) when (error is RunException or HistoryFormatException or IOException or UnauthorizedAccessException)
        {
            if (request.Json)
                new JsonOutput(streams.Output).WriteError(given.GetValue(_out) ?? "run", error.Message);
            return streams.Fail(error.Message);
        }
    }

    private static string? FindFault(string? history, Database database, EvidenceFiles evidence) =>
        history is "" or "-" ? "--out takes the path of a file"
        : database.FilePath is { } file && evidence.Paths.Append(history).Any(path => path?.Length > 0 && AtomicFile.AreSame(path, file))
            ? $"{file}: this is the database; write to another file"
        : evidence.FindFault(history ?? "");
}
