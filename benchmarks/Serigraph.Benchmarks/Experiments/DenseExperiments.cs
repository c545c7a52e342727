using System.Text.Json.Nodes;
using Serigraph.Benchmarks.Measuring;
using Serigraph.Benchmarks.Publishing;
using static Serigraph.Benchmarks.Publishing.Table;

namespace Serigraph.Benchmarks.Experiments;

/// <summary>Small histories that are hard.</summary>
internal static class DenseExperiments
{
    private const string Dense = "recorded/postgres-dense.edn", Wider = "recorded/postgres-dense-200-keys.edn";
    private const string Skewed = "recorded/postgres-dense-repeatable-read.edn";

    public static Section WithClock(Bench bench)
    {
        var reference = bench.Serigraph(bench.InCorpus("paper/BL-10k.bincode"));
        string[] levels = ["si", "ser", "strong-snapshot-isolation", "strict-serializable"];
        var table = new Table(["Time ÷ that of BL-10k", "Slowest weaker level", .. levels.Select(level => $"`{level}`"), "`all`"]);
        Add(Dense, [true, true, true, true]);
        Add(Wider, [true, true, true, true]);
        Add(Skewed, [true, null, true, false]);
        Add("jepsen/elle/huge-scc.edn", [true, true, false, false]);
        Add("jepsen/elle/huge-scc.edn", [true, true, false, false], "--no-session-order");
        Add("jepsen/elle/unfindable-g-single.edn", [false, false, false, false]);
        Add("jepsen/elle/unfindable-g-single.edn", [false, false, false, false], "--no-session-order");
        Add("recorded/postgres-read-committed.edn", [false, false, false, false]);
        Add("recorded/mariadb-repeatable-read.edn", [false, false, false, false]);
        return new Section(table);

        void Add(string path, bool?[] holds, params string[] flags)
        {
            Input[] inputs =
            [
                .. levels.Zip(holds, (level, verdict) => bench.InCorpus(path, level, verdict)),
                bench.InCorpus(path, "all", holds.All(verdict => verdict == true)),
                .. Input.WeakLevels.Select(level => bench.InCorpus(path, level, holds[0] == true ? true : null)),
            ];
            var all = Race.Run([reference, .. inputs.Select(input => bench.Serigraph(input, ["--timeout", "10", .. flags]))]);
            var (strong, weak) = (all[1..^Input.WeakLevels.Length], all[^Input.WeakLevels.Length..]);
            var name = string.Join(' ', [inputs[0].Name, .. flags.Select(flag => $"`{flag}`")]);
            table.Add([name, .. strong.Prepend(weak.MaxBy(measured => measured!.Seconds ?? double.MaxValue)).Select(Cell)]);

            string Cell(Measurement? measured) => measured!.Seconds is null ? "timeout" : Ratio(measured, all[0]) + Mark(measured);
        }
    }

    public static Section WithoutClock(Bench bench)
    {
        var recorded = new Table("Seconds", "In log order, `ser`", "`si`", "By session, `ser`", "`si`");
        foreach (var input in ((string[])[Dense, Wider, Skewed]).Select(path => bench.InCorpus(path, holds: null)))
        {
            var untimed = ((bool[])[false, true]).Select(bySession => input with { Path = WithoutTimes(bench, input, bySession) });
            recorded.Add([input.Name, .. untimed.SelectMany(each => (string[])[Try(each), Try(each with { Level = "si" })])]);
        }

        int[] keyCounts = [20, 100, 200, 500];
        var simulated = new Table(["Simulated, `ser` s", .. keyCounts.Select(keys => $"{keys:N0} keys")]);
        foreach (var sessions in (int[])[4, 8, 20])
            simulated.Add([$"{sessions} sessions", .. keyCounts.Select(keys => Try(Simulated(sessions, keys)))]);
        return new Section(recorded, simulated);

        string Try(Input input)
        {
            var measured = Race.Watched(bench.Serigraph(input, "--timeout", "20", "--explain-timeout", "0"));
            return Time(measured) + Mark(measured);
        }

        Input Simulated(int sessions, int keys)
        {
            var shape = $"--sessions {sessions} --transactions {2000 / sessions} --keys {keys} --operations 6 --repeats 100 --values 5";
            Race.Watched(bench.Command(["generate", bench.InScratch("dense.bincode"), .. shape.Split(' ')]));
            return new Input("", bench.InScratch("dense.bincode"));
        }
    }

    private static string Mark(Measurement measured) =>
        measured.Json.Any(line => line.GetProperty("verdict").ValueEquals("violated")) ? " ✗" : "";

    private static string WithoutTimes(Bench bench, Input input, bool bySession)
    {
        var path = bench.InScratch($"{input.Name}.jsonl");
        Race.Watched(bench.Command("convert", input.Path, path));
        var lines = File.ReadAllLines(path).Select(line => JsonNode.Parse(line)!.AsObject()).ToArray();
        foreach (var line in lines)
        {
            line.Remove("start");
            line.Remove("end");
        }
        var ordered = lines.OrderBy(line => bySession ? line["session"]?.ToString() : null, StringComparer.Ordinal);
        File.WriteAllLines(path, ordered.Select(line => line.ToJsonString()));
        return path;
    }
}
