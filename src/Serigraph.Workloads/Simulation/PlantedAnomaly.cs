using Serigraph.Workloads.Mixes;

namespace Serigraph.Workloads.Simulation;

/// <summary>
/// An anomaly as the opening steps of a few transactions. It has two keys to itself, numbered here 0 and 1,
/// so nothing else in the history can explain it away.
/// </summary>
/// <param name="Name">Its name on the command line.</param>
/// <param name="AllowedBySnapshots">Whether snapshot isolation allows it.</param>
/// <param name="Roles">The opening steps of each transaction.</param>
internal sealed record PlantedAnomaly(string Name, bool AllowedBySnapshots, Step[][] Roles)
{
    public static IReadOnlyList<PlantedAnomaly> All { get; } =
    [
        new("lost-update", AllowedBySnapshots: false, [[Read(0, 0), Write(0, 1)], [Read(0, 0), Write(0, 2)]]),
        new("write-skew", AllowedBySnapshots: true, [[Read(0, 0), Write(1, 1)], [Read(1, 0), Write(0, 1)]]),
        new("long-fork", AllowedBySnapshots: false, [[Write(0, 1)], [Write(1, 1)], [Read(0, 1), Read(1, 0)], [Read(1, 1), Read(0, 0)]]),
    ];

    public int Operations => Roles.Max(role => role.Length);

    private static Step Read(int key, long value) => new(IsWrite: false, key, value);

    private static Step Write(int key, long value) => new(IsWrite: true, key, value);
}
