using System.CommandLine;

return new RootCommand("Checks that a database kept its isolation promise.").Parse(args).Invoke();
