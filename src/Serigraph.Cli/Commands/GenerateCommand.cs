using System.CommandLine;
using Serigraph.Workloads.Mixes;
using Serigraph.Workloads.Simulation;

namespace Serigraph.Cli.Commands;

internal static class GenerateCommand
{
    private const string Description = """
        Write a seeded history from a simulated store.

        Examples:
          serigraph generate big.bincode --sessions 50 --transactions 20000 --keys 500000
          serigraph generate skewed.jsonl --store snapshot --key-skew 0.99 --anomaly lost-update
        """;

    public static Command Create()
    {
        var path = new Argument<string>("OUT") { Description = "The file to write: dbcop bincode if it ends in .bincode, else JSON Lines." };
        var store = ShapeOptions.Choice("--store", "The isolation that the store gives [default: serializable].", ["serializable", "snapshot"]);
        var anomaly = ShapeOptions.Choice("--anomaly", "Plant one anomaly halfway through.", PlantedAnomaly.All.Select(each => each.Name));
        var noTimes = new Option<bool>("--no-times") { Description = "Leave out start and end times. Bincode never has them." };
        var command = new Command("generate", Description) { path, store, anomaly, noTimes };
        var shapeOptions = new ShapeOptions(command, Shape.Presets);
        command.SetAction(given =>
        {
            var shape = shapeOptions.Read(given);
            var snapshots = given.GetValue(store) == "snapshot";
            var planted = PlantedAnomaly.All.FirstOrDefault(each => each.Name == given.GetValue(anomaly));
            var fault = FindFault(shape, snapshots, planted)
                ?? Write(given.GetRequiredValue(path), shape, new Simulator(shape, snapshots, planted), !given.GetValue(noTimes));
            if (fault is null)
                return 0;
            given.InvocationConfiguration.Error.WriteLine($"serigraph: {fault}");
            return 2;
        });
        return command;
    }

    private static string? FindFault(Shape shape, bool snapshots, PlantedAnomaly? anomaly) => anomaly switch
    {
        { AllowedBySnapshots: true } when snapshots => $"snapshot isolation allows {anomaly.Name}; plant another anomaly",
        not null when shape.TotalTransactions < anomaly.Roles.Length || shape.Operations < anomaly.Operations =>
            $"{anomaly.Name} needs at least {anomaly.Roles.Length} transactions of {anomaly.Operations} operations",
        _ => null,
    };

    private static string? Write(string path, Shape shape, Simulator simulator, bool withTimes)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 1 << 16);
            simulator.Run(path.EndsWith(".bincode", StringComparison.OrdinalIgnoreCase) ? new BincodeSink(file, shape) : new NativeSink(file, withTimes));
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return $"{path}: {error.Message}";
        }
    }
}
