using System.CommandLine;
using Serigraph.Cli.Commands;

return new RootCommand("Checks that a database kept its isolation promise.") { ConvertCommand.Create(), GenerateCommand.Create() }.Parse(args).Invoke();
