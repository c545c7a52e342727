namespace Serigraph.Benchmarks.Measuring;

/// <summary>A history, the level to check it at, and the verdict if that is known.</summary>
internal sealed record Input(string Name, string Path, string Level = "ser", bool? Holds = true)
{
    public static string[] WeakLevels { get; } = ["read-committed", "monotonic-atomic-view", "read-atomic", "causal", "prefix"];

    public string Title => Level == "ser" ? Name : $"{Name} at `{Level}`";
}
