using System.CommandLine;

namespace Serigraph.Cli.Commands;

/// <summary>The switches of the paper's ablation. They change how long a check takes, never its verdict.</summary>
internal sealed class EngineSwitches
{
    private const string UpFront = "up-front";

    private readonly Option<string> _encoding = new Option<string>("--encoding")
    {
        Description = "For experiments: make clauses on demand, or all up front as the paper does [default: on-demand].",
    }.AcceptOnlyFromAmong("on-demand", UpFront);

    private readonly Option<bool> _noPruning = new("--no-pruning") { Description = "For experiments: skip pruning." };
    private readonly Option<bool> _noTwoWidth =
        new("--no-two-width") { Description = "For experiments: leave 2-width cycle clauses out of the up-front encoding." };
    private readonly Option<bool> _noPolarity =
        new("--no-polarity") { Description = "For experiments: do not let the current order guide decisions." };
    private readonly Option<bool> _noShortcuts =
        new("--no-shortcuts") { Description = "For experiments: run only the level's own pipeline, with no clock first and no detours." };

    public EngineSwitches(Command command)
    {
        foreach (var option in (Option[])[_encoding, _noPruning, _noTwoWidth, _noPolarity, _noShortcuts])
            command.Options.Add(option);
    }

    public CheckOptions Apply(CheckOptions options, ParseResult parsed) => options with
    {
        UpFront = parsed.GetValue(_encoding) == UpFront,
        Pruning = !parsed.GetValue(_noPruning),
        TwoWidthClauses = !parsed.GetValue(_noTwoWidth),
        Polarity = !parsed.GetValue(_noPolarity),
        ClockFirst = !parsed.GetValue(_noShortcuts),
        Detours = !parsed.GetValue(_noShortcuts),
    };
}
