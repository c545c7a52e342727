using System.Text.Json;
using Serigraph.Tests.Support;

namespace Serigraph.Tests.Commands;

/// <summary>What the command printed and returned when run in this process.</summary>
internal sealed record CommandResult(int Code, string Output, string Errors)
{
    public JsonElement[] Json => [.. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];

    public static CommandResult Of(params string[] args)
    {
        using StringWriter output = new() { NewLine = "\n" }, errors = new() { NewLine = "\n" };
        return new CommandResult(Cli.Program.Run(args, output, errors), output.ToString(), errors.ToString());
    }

    public static CommandResult Generate(string path, string flags) => Of(["generate", path, .. flags.Split(' ')]);

    public static string Example(string name) => Places.InExamples(name + ".jsonl");

    public string[] Field(string name) => [.. Json.Select(line => line.TryGetProperty(name, out var value) ? value.ToString() : null)];

    public void AssertFailsInOneLine(string cause)
    {
        Assert.Contains(cause, Assert.Single(Errors.TrimEnd().Split('\n')));
        Assert.Equal((2, ""), (Code, Output));
    }
}
