using Serigraph.Benchmarks.Measuring;
using Serigraph.Benchmarks.Publishing;
using static Serigraph.Benchmarks.Publishing.Table;

namespace Serigraph.Benchmarks.Experiments;

/// <summary>Serigraph beside other checkers.</summary>
internal static class PeerExperiments
{
    public static Section Eight(Bench bench)
    {
        var table = new Table("History", "Serigraph s", "MB", "VeriStrong s", "MB", "Speed-up", "Yardstick s", "MB", "Time ÷ yardstick");
        List<double?> speedUps = [], shares = [];
        foreach (var input in bench.Eight)
        {
            var all = Race.Run(bench.Serigraph(input), bench.VeriStrong(input), bench.Yardstick(input));
            var (ours, paper, yardstick) = (all[0]!, all[1], all[2]);
            speedUps.Add(paper?.Seconds / ours.Seconds);
            shares.Add(ours.Seconds / yardstick?.Seconds);
            table.Add(
                input.Title, Time(ours), Memory(ours), Time(paper), Memory(paper), Ratio(speedUps[^1]),
                Time(yardstick), Memory(yardstick), Ratio(shares[^1]));
        }
        table.Add("**Geometric mean**", "", "", "", "", $"**{Ratio(Mean(speedUps))}**", "", "", $"**{Ratio(Mean(shares))}**");
        return new Section(table);

        static double? Mean(List<double?> ratios) =>
            ratios.Contains(null) ? null : Math.Exp(ratios.Average(ratio => Math.Log(ratio!.Value)));
    }

    public static Section Large(Bench bench)
    {
        Input[] inputs =
        [
            bench.InCorpus("recorded/mariadb-serializable-100k.bincode"),
            bench.InCorpus("recorded/postgres-repeatable-read-50k.bincode", "si"),
            bench.Generated("simulated 100k", 100_000),
            bench.Generated("simulated 1M", 1_000_000),
            bench.Generated("simulated 50k, 30% reads", 50_000, "--store snapshot --reads 30") with { Level = "si" },
            bench.Generated("simulated 50k, Zipf 0.99 keys", 50_000, "--key-skew 0.99"),
            bench.Generated("5,000 sessions of one transaction", 5_000, sessions: 5_000),
        ];
        var table = new Table("History", "Serigraph s", "MB", "Yardstick s", "MB", "Time ÷ yardstick");
        foreach (var input in inputs)
        {
            var all = Race.Run(bench.Serigraph(input), bench.Yardstick(input));
            table.Add(input.Title, Time(all[0]), Memory(all[0]), Time(all[1]), Memory(all[1]), Ratio(all[0], all[1]));
        }
        return new Section(table);
    }

    public static Section BlindW(Bench bench)
    {
        var table = new Table("History", "Serigraph s", "MB", "VeriStrong s", "MB", "Speed-up");
        var plot = new Plot("blindw", "transactions", ["Serigraph", "VeriStrong"]);
        foreach (var transactions in (int[])[1_000, 8_000, 16_000])
            plot.Add(transactions, Compare(bench.InCorpus($"paper/blindw-{transactions}")));
        Compare(bench.InCorpus("paper/blindw-si-10000", "si"));
        return new Section(table.ToString(), plot);

        Measurement?[] Compare(Input input)
        {
            var all = Race.Run(bench.Serigraph(input), bench.VeriStrong(input));
            table.Add(input.Title, Time(all[0]), Memory(all[0]), Time(all[1]), Memory(all[1]), Ratio(all[1], all[0]));
            return all;
        }
    }
}
