using Serigraph.Benchmarks.Measuring;
using Serigraph.Benchmarks.Publishing;
using static Serigraph.Benchmarks.Publishing.Table;

namespace Serigraph.Benchmarks.Experiments;

/// <summary>The paper's dissection of its own tool, done on Serigraph.</summary>
internal static class PaperExperiments
{
    public static Section Stages(Bench bench)
    {
        string[] stages = ["load", "construct", "prune", "encode", "solve", "verify"];
        var table = new Table(["Milliseconds", .. stages, "Reads pruned"]);
        foreach (var input in bench.Eight.Append(bench.Generated("simulated 1M", 1_000_000)))
        {
            var measured = Race.Alone(bench.Serigraph(input));
            var times = stages.Select(stage => $"{1000 * measured.StageSeconds(stage):N1}");
            table.Add([input.Title, .. times, $"{100.0 * measured.Count("constraintsPruned") / measured.Count("constraints"):N1}%"]);
        }
        return new Section(table);
    }

    public static Section Ablation(Bench bench) => new(
        Ablate(bench, "on-demand", ("Everything", []), ("No polarity", ["--no-polarity"]), ("No pruning", ["--no-pruning"])),
        Ablate(
            bench,
            "up-front",
            ("Everything", []),
            ("No 2-width", ["--no-two-width"]),
            ("No polarity", ["--no-polarity"]),
            ("Neither", ["--no-polarity", "--no-two-width"]),
            ("No pruning either", ["--no-polarity", "--no-two-width", "--no-pruning"])));

    private static Table Ablate(Bench bench, string encoding, params (string Name, string[] Flags)[] variants)
    {
        var table = new Table([$"`{encoding}`: seconds (conflicts)", .. variants.Select(variant => variant.Name)]);
        string[] common = ["--encoding", encoding, "--no-shortcuts", "--timeout", "10", "--memory-limit", "8000"];
        foreach (var input in bench.Eight)
        {
            var all = Race.Run([.. variants.Select(variant => bench.Serigraph(input, [.. common, .. variant.Flags]))]);
            table.Add([input.Title, .. all.Select(measured => measured!.Seconds is null
                ? measured.Field("reason").Contains("memory") ? "out of memory" : "timeout"
                : $"{Time(measured)} ({measured.Count("conflicts"):N0})")]);
        }
        return table;
    }
}
