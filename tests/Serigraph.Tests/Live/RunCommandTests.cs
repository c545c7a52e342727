using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Serigraph.Tests.Support;

namespace Serigraph.Tests.Live;

public sealed class RunCommandTests
{
    [Fact]
    public void With_no_arguments_it_tests_SQLite_quietly_and_leaves_nothing_behind()
    {
        using var run = new RunProcess([]);

        Assert.Equal((0, ""), (run.ExitCode, run.Errors));
        Assert.Matches(@"^SQLite 3\S+: serializable satisfied", run.Output);
        Assert.Empty(run.FilesLeft);
    }

    [Fact]
    public void Each_round_has_the_next_seed_and_the_last_is_kept()
    {
        using var run = new RunProcess(["--rounds", "3", "--seed", "40", "--transactions", "2", "--out", "last.jsonl", "--json"]);

        Assert.Equal((0, "last.jsonl", "satisfied"), (run.ExitCode, run["path"], run["verdict"]));
        var header = JsonElement.Parse(File.ReadLines(Assert.Single(run.FilesLeft)).First());
        Assert.Equal(42, header.GetProperty("seed").GetInt32());
        Assert.Equal("serializable", header.GetProperty("level").GetString());
        Assert.StartsWith("SQLite 3", header.GetProperty("database").GetString());
    }

    [Fact]
    public void A_duration_cuts_a_round_short()
    {
        using var run = new RunProcess(["--duration", "0.3", "--transactions", "2000000000", "--json"]);
        Assert.Equal((0, "satisfied"), (run.ExitCode, run["verdict"]));
    }

    [Theory]
    [InlineData("postgres")]
    [InlineData("mysql")]
    public void An_unreachable_server_is_one_line(string scheme)
    {
        // The port is ours, and nothing listens on it.
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        using var run = new RunProcess(["--db", $"{scheme}://me:{Uri.EscapeDataString(Server.Password)}@{socket.LocalEndPoint}/test"]);
        run.AssertFailsInOneLine("cannot connect to");
    }

    [Theory]
    [InlineData("give the database as --db", "postgres://me:PASSWORD@db.test/test")]
    [InlineData("no option '--url'", "--url=postgres://me:PASSWORD@db.test/test")]
    [InlineData("--sessions takes a number", "--sessions 0")]
    [InlineData("--isolation takes one of", "--isolation snapshot")]
    [InlineData("--reads does not apply", "--workload tpcc --reads 10")]
    [InlineData("absent", "--out absent/history.jsonl")]
    [InlineData("would overwrite", "--out a --core a")]
    [InlineData("this is the database", "--db sqlite:a --out a")]
    [InlineData("unable to open", "--db sqlite:absent/a")]
    [InlineData("syntax error", "--setup nonsense")]
    public void Bad_usage_is_one_line(string cause, string arguments)
    {
        using var run = new RunProcess(arguments.Replace("PASSWORD", Server.Password).Split(' '));
        run.AssertFailsInOneLine(cause);
    }

    [Fact]
    public void A_file_that_is_no_database_is_left_as_it_was()
    {
        using var folder = new TempFolder();
        var text = new string('x', 1_000);
        using var run = new RunProcess(["--db", $"sqlite:{folder.Write("notes", text)}", "--out", folder.Write("earlier.jsonl", text)]);

        run.AssertFailsInOneLine("not a database");
        Assert.Equal([text, text], Directory.GetFiles(folder.Path).Select(File.ReadAllText));
    }
}
