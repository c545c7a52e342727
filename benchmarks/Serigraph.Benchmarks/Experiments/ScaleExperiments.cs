using Serigraph.Benchmarks.Measuring;
using Serigraph.Benchmarks.Publishing;
using static Serigraph.Benchmarks.Publishing.Table;

namespace Serigraph.Benchmarks.Experiments;

/// <summary>What size, levels, explanations and text formats cost.</summary>
internal static class ScaleExperiments
{
    public static Section Scale(Bench bench)
    {
        var growth = new Table("Transactions", "Seconds", "MB", "÷ the row above");
        int[] sizes = [10_000, 100_000, 1_000_000];
        var bySize = Race.Run([.. sizes.Select(size => bench.Serigraph(bench.Generated("", size)))]);
        foreach (var (index, measured) in bySize.Index())
            growth.Add($"{sizes[index]:N0}", Time(measured), Memory(measured), Ratio(measured, bySize.ElementAtOrDefault(index - 1)));

        (string Name, int Reads)[] mixes = [("RH", 95), ("BL", 50), ("WH", 30)];
        var peaks = new Table("100,000 transactions", "`ser` s", "MB", "`si` s", "MB");
        var (serializable, snapshot) = (Sweep("ser", "serializable"), Sweep("si", "snapshot"));
        foreach (var (mix, ser, si) in mixes.Zip(serializable.Largest, snapshot.Largest))
            peaks.Add($"{mix.Name}, {mix.Reads}% reads", Time(ser), Memory(ser), Time(si), Memory(si));
        return new Section($"{growth}\n\n{peaks}", serializable.Plot, snapshot.Plot);

        (Plot Plot, Measurement?[] Largest) Sweep(string level, string store)
        {
            var plot = new Plot(
                $"scale-{level}", $"thousands of transactions, {level}", [.. mixes.Select(mix => mix.Name)], isLinear: true);
            Measurement?[] latest = [];
            foreach (var thousands in (int[])[20, 60, 100])
            {
                var inputs = mixes.Select(mix => bench.Generated("", 1000 * thousands, $"--store {store} --reads {mix.Reads}"));
                plot.Add(thousands, latest = Race.Run([.. inputs.Select(input => bench.Serigraph(input with { Level = level }))]));
            }
            return (plot, latest);
        }
    }

    public static Section Ladder(Bench bench)
    {
        var recorded = bench.InCorpus("recorded/mariadb-serializable-100k.bincode");
        var skewed = bench.Generated("snapshot store, 100k", 100_000, "--store snapshot");
        Input[] inputs =
        [
            recorded,
            recorded with { Level = "all" },
            .. Input.WeakLevels.Select(level => skewed with { Level = level }),
            skewed with { Level = "si" },
            skewed with { Holds = false },
        ];
        var all = Race.Run([.. inputs.Select(input => bench.Serigraph(input))]);
        var table = new Table("History", "Verdict", "Seconds", "MB", "÷ the first row");
        foreach (var (input, measured) in inputs.Zip(all))
            table.Add(input.Title, measured!.Field("verdict"), Time(measured), Memory(measured), Ratio(measured, all[0]));
        return new Section(table);
    }

    public static Section Explain(Bench bench)
    {
        Input[] inputs =
        [
            bench.InCorpus("anomalies/cobra/yuga-G2-a"),
            bench.InCorpus("anomalies/cobra/yuga-G2-b"),
            bench.InCorpus("anomalies/cobra/yuga-G2-c"),
            bench.InCorpus("recorded/postgres-repeatable-read-50k.bincode"),
            bench.Generated("simulated 1M, write skew planted", 1_000_000, "--anomaly write-skew"),
            bench.Generated("simulated 1M, long fork planted", 1_000_000, "--anomaly long-fork"),
        ];
        var table = new Table("History", "Found", "Seconds", "MB", "Explaining s", "Explaining ÷ the rest");
        foreach (var input in inputs)
        {
            var measured = Race.Alone(bench.Serigraph(input with { Holds = false }));
            var explaining = measured.StageSeconds("explain");
            table.Add(
                input.Title, measured.Field("name"), Time(measured), Memory(measured),
                Figure(explaining), Ratio(explaining / (measured.Seconds - explaining)));
        }
        return new Section(table);
    }

    public static Section Loading(Bench bench)
    {
        Input[] inputs =
        [
            bench.InCorpus("recorded/postgres-serializable.edn"),
            bench.InCorpus("jepsen/elle/huge-scc.edn"),
            bench.Generated("simulated 100k", 100_000, extension: "jsonl"),
        ];
        var table = new Table("File", "MB", "Loading s", "`gzip -1` s", "Loading ÷ gzip");
        foreach (var input in inputs)
        {
            var all = Race.Run(bench.Serigraph(input), new Job(["sh", "-c", "exec gzip -1 -c \"$0\" >/dev/null", input.Path]));
            var (loading, megabytes) = (all[0]!.StageSeconds("load"), new FileInfo(input.Path).Length / 1048576.0);
            table.Add(
                input.Name + Path.GetExtension(input.Path), Figure(megabytes), Figure(loading), Time(all[1]),
                Ratio(loading / all[1]!.Seconds));
        }
        return new Section(table);
    }
}
