using System.CommandLine;
using Serigraph.Cli.Checking;
using Serigraph.Formats;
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
        var path = new Argument<string>("OUT") { Description = "The file to write: JSON Lines, unless it ends in .bincode." };
        var store = Flags.Choice("--store", "The isolation that the store gives", ["serializable", "snapshot"], "serializable");
        var anomaly = Flags.Choice("--anomaly", "Plant one anomaly halfway through", PlantedAnomaly.All.Select(each => each.Name));
        var noTimes = new Option<bool>("--no-times") { Description = "Leave out start and end times. Bincode never has them." };
        var command = new Command("generate", Description) { path, store, anomaly, noTimes };
        var shapeOptions = new ShapeOptions(command, Shape.Presets.Where(preset => preset.Application is null));
        command.SetAction(given =>
        {
            var shape = shapeOptions.Read(given);
            var snapshots = given.GetValue(store) == "snapshot";
            var planted = PlantedAnomaly.All.FirstOrDefault(each => each.Name == given.GetValue(anomaly));
            var (streams, file) = (Streams.Of(given), given.GetRequiredValue(path));
            if ((file.Length == 0 ? "the output path is empty" : FindFault(shape, snapshots, planted)) is { } fault)
                return streams.Fail(fault);
            using var interruption = new Interruption();
            try
            {
                Write(file, shape, new Simulator(shape, snapshots, planted), !given.GetValue(noTimes), interruption.Token);
                return 0;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or OperationCanceledException)
            {
                return streams.Fail($"{file} was not written: {error.Message}");
            }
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

    private static void Write(string path, Shape shape, Simulator simulator, bool withTimes, CancellationToken cancellation) =>
        AtomicFile.Write(path, file =>
        {
            var buffered = new BufferedStream(file, bufferSize: 1 << 16);
            var isBincode = path.EndsWith(".bincode", StringComparison.OrdinalIgnoreCase);
            simulator.Run(isBincode ? new BincodeSink(buffered, shape) : new NativeSink(buffered, withTimes), cancellation);
            buffered.Flush();
        });
}
