using System.Globalization;
using System.Text.RegularExpressions;
using Serigraph.Benchmarks.Measuring;
using Serigraph.Benchmarks.Publishing;
using static Serigraph.Benchmarks.Publishing.Table;

namespace Serigraph.Benchmarks.Experiments;

/// <summary><c>serigraph run</c> beside pgbench, with the same prepared statements and the same number of clients.</summary>
internal static partial class LiveExperiment
{
    private const int Keys = 100_000, Operations = 20, Rounds = 3;

    public static Section Run(Bench bench)
    {
        if (bench.PostgresUrl is not { } url)
            return new Section("No PostgreSQL server was given.");
        var table = new Table("Clients × transactions", "`run` commits/s", "MB", "pgbench commits/s", "`run` ÷ pgbench");
        foreach (var (clients, transactions) in ((int, int)[])[(4, 2_500), (20, 500), (20, 2_500)])
        {
            var rounds = Enumerable.Range(0, Rounds)
                .Select(_ => (Ours: Record(bench, url, clients, transactions), Theirs: Pgbench(bench, url, clients, transactions)))
                .ToArray();
            var (ours, theirs) = (Median(rounds.Select(round => round.Ours)), Median(rounds.Select(round => round.Theirs)));
            table.Add($"{clients} × {transactions:N0}", $"{ours:N0}", $"{rounds.Max(round => round.Ours.Megabytes):N0}", $"{theirs:N0}",
                Ratio(ours / theirs));
        }
        return new Section(table);
    }

    /// <summary>With no time to check, the memory is that of recording alone.</summary>
    private static Measurement Record(Bench bench, string url, int clients, int transactions)
    {
        var flags = $"--isolation read-committed --sessions {clients} --transactions {transactions} --keys {Keys} --stats --timeout 0";
        var job = bench.Command(["run", "--db", url, "--out", bench.InScratch("live.jsonl"), .. flags.Split(' ')]);
        return Race.Watched(job with { GoodCodes = [3] });
    }

    private static Measurement Pgbench(Bench bench, string url, int clients, int transactions)
    {
        var (table, script) = ($"pgbench_{Guid.NewGuid():N}", bench.InScratch("live.sql"));
        var operation = $"""
            \set k random(0, {Keys - 1})
            \set v random(1, 1000000)
            \if random(0, 1)
            SELECT v FROM {table} WHERE k = :k;
            \else
            UPDATE {table} SET v = :v WHERE k = :k;
            \endif
            """;
        File.WriteAllLines(script, ["BEGIN ISOLATION LEVEL READ COMMITTED;", .. Enumerable.Repeat(operation, Operations), "COMMIT;"]);
        Sql($"CREATE TABLE {table} (k BIGINT PRIMARY KEY, v BIGINT NOT NULL)");
        try
        {
            Sql($"INSERT INTO {table} SELECT generate_series(0, {Keys - 1}), 0");
            var flags = $"-n -M prepared -c {clients} -j {Environment.ProcessorCount} -t {transactions} --max-tries 20".Split(' ');
            return Race.Watched(new Job(["env", "PGOPTIONS=-c deadlock_timeout=10ms", "pgbench", .. flags, url, "-f", script]));
        }
        finally
        {
            Sql($"DROP TABLE {table}");
        }

        void Sql(string sql) => Race.Watched(new Job(["psql", url, "-qc", sql]));
    }

    private static double Median(IEnumerable<Measurement> runs) =>
        runs.Select(run => double.Parse(Rate().Match(run.Output).Value, CultureInfo.InvariantCulture)).Order().ElementAt(Rounds / 2);

    [GeneratedRegex(@"(?<=tps = )[\d.]+|[\d,]+(?= commits/s)")]
    private static partial Regex Rate();
}
