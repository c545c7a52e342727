using System.Diagnostics;
using System.Text.Json;
using Serigraph.Tests.Support;

namespace Serigraph.Tests.Live;

/// <summary><c>serigraph run</c> as a process, with a folder of its own to work in and to keep temporary files in.</summary>
internal sealed class RunProcess : IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _output, _errors;

    public RunProcess(string[] arguments, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo("dotnet", [typeof(Serigraph.Cli.Program).Assembly.Location, "run", .. arguments])
        {
            WorkingDirectory = Folder.Path,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["TMPDIR"] = Folder.Path, ["DOTNET_EnableDiagnostics"] = "0" },
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        _process = Process.Start(start);
        (_output, _errors) = (_process.StandardOutput.ReadToEndAsync(), _process.StandardError.ReadToEndAsync());
    }

    public TempFolder Folder { get; } = new();

    public int ExitCode => Ended._process.ExitCode;

    public string Output => Ended._output.Result;

    public string Errors => Ended._errors.Result;

    public string[] FilesLeft => Directory.GetFileSystemEntries(Ended.Folder.Path);

    private RunProcess Ended => _process.WaitForExit(TimeSpan.FromMinutes(3)) ? this : throw new TimeoutException("The run did not end.");

    /// <summary>A field of the one JSON object that was printed.</summary>
    public string this[string field] => JsonElement.Parse(Output).GetProperty(field).GetString();

    // SIGINT stays ignored in the children of a shell's background job; the program treats this signal the same way.
    public void Interrupt() => Process.Start("sh", ["-c", $"kill -TERM {_process.Id}"]).WaitForExit();

    public void AssertFailsInOneLine(string cause)
    {
        Assert.Contains(cause, Assert.Single(Errors.TrimEnd().Split('\n')));
        Assert.Equal(2, ExitCode);
        Assert.DoesNotContain(Server.Password[^32..], Output + Errors);
        Assert.Empty(FilesLeft);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        Folder.Dispose();
    }
}
