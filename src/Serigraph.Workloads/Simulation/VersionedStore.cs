using System.Numerics;
using Serigraph.Workloads.Mixes;

namespace Serigraph.Workloads.Simulation;

/// <summary>Keys with their recent versions, in memory that does not grow with the number of transactions.</summary>
internal sealed class VersionedStore(Shape shape)
{
    private readonly record struct Version(long Value, long Written, long Previous);

    private readonly Version[] _latest = new Version[shape.Keys];

    // Invariant: the n-th version to be replaced lies at n modulo the length, so the ring is in order of Replaced.
    private readonly (Version Version, long Replaced)[] _ring = new (Version, long)[RingLength(shape)];
    private long _replacedCount;

    /// <summary>
    /// Runs a transaction that commits now, and fills in its reads. Where the first committer would win and this one retry,
    /// its snapshot moves forward past that commit instead: the same kind of history, and no contention can starve it.
    /// </summary>
    public void Run(Span<Step> steps, long snapshot, long now)
    {
        // The versions that leave the ring while these steps run must be out of the snapshot's sight.
        snapshot = Math.Max(snapshot, _ring[Slot(_replacedCount + steps.Length - 1)].Replaced);
        foreach (var step in steps)
        {
            if (step.IsWrite)
                snapshot = Math.Max(snapshot, _latest[step.Key].Written);
        }

        foreach (ref var step in steps)
        {
            var version = _latest[step.Key];
            if (step.IsWrite)
            {
                _ring[Slot(_replacedCount)] = (version, now);
                _latest[step.Key] = new(step.Value, now, _replacedCount++);
                continue;
            }
            while (version.Written > snapshot && version.Written != now)
                version = _ring[Slot(version.Previous)].Version;
            step.Value = version.Value;
        }
    }

    private long Slot(long index) => index & (_ring.Length - 1);

    // Few transactions outlast eight commits of each other session.
    private static uint RingLength(Shape shape) =>
        BitOperations.RoundUpToPowerOf2((uint)Math.Min(8L * shape.Sessions * shape.Operations, 1 << 22));
}
