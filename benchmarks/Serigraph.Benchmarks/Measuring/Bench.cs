namespace Serigraph.Benchmarks.Measuring;

/// <summary>The programs to compare, and the histories to give them.</summary>
internal sealed class Bench(string serigraph, string corpus) : IDisposable
{
    private readonly DirectoryInfo _scratch = Directory.CreateTempSubdirectory("serigraph-benchmark-");

    public string? VeriStrongPath { get; init; }

    public string? YardstickPath { get; init; }

    public string? PostgresUrl { get; init; }

    /// <summary>The paper's seven benchmarks, and BlindW.</summary>
    public IEnumerable<Input> Eight =>
        "RH-10k.bincode BL-10k.bincode WH-10k.bincode HD-10k.bincode tpcc-10k twitter-10k rubis-10k blindw-16000"
            .Split(' ').Select(name => InCorpus($"paper/{name}"));

    public Input InCorpus(string path, string level = "ser", bool? holds = true) =>
        new(Path.GetFileNameWithoutExtension(path), Path.Combine(corpus, path), level, holds);

    public string InScratch(string name) => Path.Combine(_scratch.FullName, name);

    /// <summary>
    /// Simulates 50 sessions of 20 operations a transaction over half as many keys as transactions, unless told otherwise.
    /// </summary>
    public Input Generated(string name, int transactions, string flags = "", int sessions = 50, string extension = "bincode")
    {
        var arguments = $"--sessions {sessions} --transactions {transactions / sessions} --keys {transactions / 2} {flags}".TrimEnd();
        var path = InScratch($"{arguments.Replace(' ', '_').TrimStart('-')}.{extension}");
        if (!File.Exists(path))
            Race.Watched(Command(["generate", path, .. arguments.Split(' ')]));
        return new Input(name, path);
    }

    public Job Command(params string[] arguments) => new([serigraph, .. arguments]);

    /// <summary>Under <c>--level all</c> it counts as decided only if every level is.</summary>
    public Job Serigraph(Input input, params string[] flags) =>
        new([serigraph, "check", "--level", input.Level, "--json", "--stats", .. flags, input.Path], output =>
            output.Contains("\"verdict\":\"unknown\"") ? null : !output.Contains("\"verdict\":\"violated\""))
        { Expected = input.Holds, GoodCodes = [0, 1, 3] };

    public Job? Yardstick(Input input) => YardstickPath is null ? null :
        new([YardstickPath, input.Level, input.Path, "600"], output => output.Split(' ')[0] switch
        {
            "yes" => true,
            "no" => false,
            _ => null,
        })
        { Expected = input.Holds };

    public Job? VeriStrong(Input input, params string[] flags)
    {
        var format = !Directory.Exists(input.Path) ? "dbcop" : input.Name.Contains("blindw") ? "cobra-uv" : "cobra";
        return VeriStrongPath is null ? null : new Job(
            [VeriStrongPath, "--pruning", "fast", "--history-type", format, "--isolation-level", input.Level, .. flags, input.Path],
            output => output.Contains("accept: ") ? output.Contains("accept: true") : null)
        { Expected = input.Holds };
    }

    public void Dispose() => _scratch.Delete(recursive: true);
}
