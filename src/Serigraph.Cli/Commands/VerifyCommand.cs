using System.CommandLine;
using Serigraph.Cli.Checking;
using Serigraph.Reports;

namespace Serigraph.Cli.Commands;

internal static class VerifyCommand
{
    private const string Description = """
        Replay a witness against a history, with no solver.
        Exit code: 0 if it proves its level, 1 if it does not, 2 bad usage or input.

        Example:
          serigraph check history.jsonl --witness proof.jsonl
          serigraph verify history.jsonl proof.jsonl
        """;

    public static Command Create()
    {
        var historyPath = new Argument<string>("HISTORY") { Description = "A history file or folder, or - for standard input." };
        var witnessPath = new Argument<string>("WITNESS") { Description = "A file written by --witness." };
        var command = new Command("verify", Description) { historyPath, witnessPath };
        var input = new InputOptions();
        input.AddTo(command);
        command.SetAction(parsed =>
        {
            var (streams, path, proof) = (Streams.Of(parsed), parsed.GetRequiredValue(historyPath), parsed.GetRequiredValue(witnessPath));
            try
            {
                var witness = LoadWitness(proof);
                var fault = witness.FindFault(InputOptions.Load(path, input.From(parsed), CancellationToken.None));
                var claim = witness.Rules.Name + (witness.SessionOrder ? "" : " without session order");
                streams.Output.WriteLine(TerminalText.Escape(
                    fault is null ? $"{path}: {proof} proves {claim}" : $"{path}: {proof} does not prove {claim}: {fault}"));
                return fault is null ? ExitCode.Satisfied : ExitCode.Violated;
            }
            catch (HistoryFormatException e)
            {
                return streams.Fail(e.Message);
            }
        });
        return command;
    }

    private static Witness LoadWitness(string path)
    {
        try
        {
            return Witness.Load(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = Directory.Exists(path) ? "is a folder" : File.Exists(path) ? $"cannot be read: {e.Message}" : "no such file";
            throw new HistoryFormatException(path, cause, e);
        }
    }
}
