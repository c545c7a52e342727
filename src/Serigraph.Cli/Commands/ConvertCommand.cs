using System.CommandLine;
using Serigraph.Formats;

namespace Serigraph.Cli.Commands;

internal static class ConvertCommand
{
    private const string Description = """
        Write a history as native JSON Lines, which gives the same verdicts.

        Examples:
          serigraph convert store/latest history.jsonl
          serigraph convert history.bincode - | less
        """;

    public static Command Create()
    {
        var from = new Argument<string>("PATH") { Description = "The history: a file, a folder, or - for standard input." };
        var to = new Argument<string>("OUT") { Description = "The file to write, or - for standard output." };
        var command = new Command("convert", Description) { from, to };
        var input = new InputOptions();
        input.AddTo(command);
        command.SetAction(given =>
        {
            if (Convert(given.GetRequiredValue(from), given.GetRequiredValue(to), input.From(given)) is not { } fault)
                return 0;
            given.InvocationConfiguration.Error.WriteLine($"serigraph: {fault.Message}");
            return 2;
        });
        return command;
    }

    private static HistoryFormatException? Convert(string from, string to, LoadOptions options)
    {
        try
        {
            var history = InputOptions.Load(from, options, CancellationToken.None);
            if (to == "-")
            {
                using var output = Console.OpenStandardOutput();
                history.Save(output);
                return null;
            }
            if (to == "")
                return new HistoryFormatException(null, "the output path is empty");

            // Converting drops whatever else the original holds, such as Jepsen's errors and nemesis.
            if (from != "-" && AtomicFile.AreSame(history.Source.Path!, to))
                return new HistoryFormatException(to, "this is the history being read; write to another file");
            history.Save(to);
            return null;
        }
        catch (HistoryFormatException fault)
        {
            return fault;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return new HistoryFormatException(to, $"cannot be written: {e.Message}", e);
        }
    }
}
