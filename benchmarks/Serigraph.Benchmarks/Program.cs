using System.CommandLine;
using Serigraph.Benchmarks.Experiments;
using Serigraph.Benchmarks.Measuring;
using Serigraph.Benchmarks.Publishing;

namespace Serigraph.Benchmarks;

internal static class Program
{
    private static readonly Dictionary<string, Func<Bench, Section>> Experiments = new()
    {
        ["eight"] = PeerExperiments.Eight,
        ["large"] = PeerExperiments.Large,
        ["scale"] = ScaleExperiments.Scale,
        ["ladder"] = ScaleExperiments.Ladder,
        ["explain"] = ScaleExperiments.Explain,
        ["loading"] = ScaleExperiments.Loading,
        ["dense"] = DenseExperiments.WithClock,
        ["edge"] = DenseExperiments.WithoutClock,
        ["live"] = LiveExperiment.Run,
        ["stages"] = PaperExperiments.Stages,
        ["ablation"] = PaperExperiments.Ablation,
        ["blindw"] = PeerExperiments.BlindW,
        ["sweeps"] = SweepExperiment.Run,
    };

    private static int Main(string[] args)
    {
        var serigraph = new Option<FileInfo>("--serigraph") { Description = "The native program.", Required = true }.AcceptExistingOnly();
        var corpus = new Option<DirectoryInfo>("--corpus") { Description = "The unpacked corpus.", Required = true }.AcceptExistingOnly();
        var veristrong = new Option<FileInfo>("--veristrong") { Description = "VeriStrong's checker, built." }.AcceptExistingOnly();
        var yardstick = new Option<FileInfo>("--yardstick") { Description = "The C++ yardstick, built." }.AcceptExistingOnly();
        var postgres = new Option<string>("--postgres") { Description = "A superuser's URL for a scratch server. Set PGPASSWORD." };
        var page = new Option<FileInfo>("--page") { Description = "A page whose tables and plots to replace." }.AcceptExistingOnly();
        var names = new Argument<string[]>("EXPERIMENT") { Description = "Default: all." }.AcceptOnlyFromAmong([.. Experiments.Keys]);
        var root = new RootCommand("Times whole processes side by side, and prints Markdown. A peer that is not given is left out.")
        {
            serigraph, corpus, veristrong, yardstick, postgres, page, names,
        };
        root.SetAction(given =>
        {
            using var bench = new Bench(given.GetRequiredValue(serigraph).FullName, given.GetRequiredValue(corpus).FullName)
            {
                VeriStrongPath = given.GetValue(veristrong)?.FullName,
                YardstickPath = given.GetValue(yardstick)?.FullName,
                PostgresUrl = given.GetValue(postgres),
            };
            foreach (var name in given.GetValue(names) is { Length: > 0 } chosen ? chosen : [.. Experiments.Keys])
            {
                var section = Experiments[name](bench);
                Console.WriteLine($"## {name}\n\n{section.Markdown}\n");
                if (given.GetValue(page) is { } file)
                    Page.Replace(file.FullName, name, section);
            }
        });
        return root.Parse(args).Invoke();
    }
}
