using System.IO.Compression;
using Serigraph.Tests.Commands;
using Serigraph.Tests.Live;
using Serigraph.Tests.Support;

namespace Serigraph.Tests.Shipping;

public sealed class PackageTests(Packages packages, PostgresServer postgres, MariaDbServer mariaDb)
    : IClassFixture<Packages>, IClassFixture<PostgresServer>, IClassFixture<MariaDbServer>
{
    [Fact]
    public void The_installed_tool_is_native_code_and_knows_its_version()
    {
        // A managed program would fail to start with this hook.
        using var tool = new ChildProcess([packages.Tool, "--version"], ("DOTNET_STARTUP_HOOKS", "/no/such/hook.dll"));
        Assert.Equal((0, Packages.Version), (tool.ExitCode, tool.Output.Trim()));
    }

    [Fact]
    public void The_installed_tool_checks_and_reports()
    {
        using var tool = new ChildProcess([packages.Tool, "check", CommandResult.Example("write-skew"), "--json", "--report", "r.html"]);
        Assert.Equal((1, "G2-item"), (tool.ExitCode, tool["anomaly"]));
        Assert.Contains("<svg", File.ReadAllText(tool.Folder["r.html"]));
    }

    [Theory]
    [InlineData("sqlite")]
    [InlineData("postgres")]
    [InlineData("mysql")]
    public void The_installed_tool_runs_on_each_database(string database)
    {
        var url = database switch { "postgres" => postgres.Url, "mysql" => mariaDb.Url, _ => "sqlite:test.db" };
        using var tool = new ChildProcess([packages.Tool, "run", "--db", url, "--sessions", "4", "--transactions", "20", "--json"]);
        Assert.Equal((0, "", "satisfied"), (tool.ExitCode, tool.Errors, tool["verdict"]));
    }

    [Fact]
    public void The_example_runs_against_the_library_package() =>
        Assert.Equal(
            "with the lock: Satisfied\nwithout it: Violated\n",
            packages.RunProgram(File.ReadAllText(Places.InExamples("recorder/Program.cs"))));

    [Fact]
    public void The_library_package_has_docs_and_symbols_and_no_dependencies()
    {
        using var library = ZipFile.OpenRead(Path.Combine(packages.Feed, $"Serigraph.{Packages.Version}.nupkg"));
        using var symbols = ZipFile.OpenRead(Path.Combine(packages.Feed, $"Serigraph.{Packages.Version}.snupkg"));
        Assert.NotNull(library.GetEntry("lib/net10.0/Serigraph.xml"));
        Assert.NotNull(symbols.GetEntry("lib/net10.0/Serigraph.pdb"));
        using var manifest = new StreamReader(library.GetEntry("Serigraph.nuspec").Open());
        Assert.DoesNotContain("<dependency ", manifest.ReadToEnd());
    }
}
