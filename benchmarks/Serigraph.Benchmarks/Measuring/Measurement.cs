using System.Text.Json;

namespace Serigraph.Benchmarks.Measuring;

/// <summary>What a job took.</summary>
/// <param name="Seconds">The median wall time, or null if it reached its limit.</param>
/// <param name="Megabytes">The peak resident memory, in MiB.</param>
/// <param name="Output">What the run with the median time printed, on both streams.</param>
internal sealed record Measurement(double? Seconds, double Megabytes, string Output)
{
    /// <summary>The lines that Serigraph printed under <c>--json</c>.</summary>
    public JsonElement[] Json => [.. Output.Split('\n').Where(line => line.StartsWith('{')).Select(line => JsonElement.Parse(line))];

    public string Field(string name) => Json[0].GetProperty(name).ToString();

    public double StageSeconds(string stage) => Stats.GetProperty("milliseconds").GetProperty(stage).GetDouble() / 1000;

    public long Count(string counter) => Stats.GetProperty(counter).GetInt64();

    private JsonElement Stats => Json[0].GetProperty("stats");
}
