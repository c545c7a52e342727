using System.CommandLine;
using System.Globalization;
using System.Numerics;
using Serigraph.Workloads.Mixes;

namespace Serigraph.Cli.Commands;

/// <summary>The workload's flags, which <c>run</c> and <c>generate</c> share. Each overrides one parameter of the chosen preset.</summary>
internal sealed class ShapeOptions
{
    private readonly Option<string> _workload;
    private readonly Option<int?> _sessions = Number("--sessions", "N", "Client sessions [default: 20].", 1, 1_000_000);
    private readonly Option<int?> _transactions = Number("--transactions", "N", "Transactions in each session [default: 100].", 1, int.MaxValue);
    private readonly Option<int?> _operations = Number("--operations", "N", "Operations in each transaction [default: 20].", 1, 10_000);
    private readonly Option<int?> _reads = Number("--reads", "PERCENT", "Share of operations that read [default: 50].", 0, 100);
    private readonly Option<int?> _keys = Number("--keys", "N", "Keys [default: 5000].", 1, 100_000_000);
    private readonly Option<double?> _keySkew = Number("--key-skew", "THETA", "Zipf exponent over the keys [default: 0, uniform].", 0.0, 10.0);
    private readonly Option<int?> _repeats = Number("--repeats", "PERCENT", "Share of keys whose values repeat [default: 50].", 0, 100);
    private readonly Option<int?> _values = Number("--values", "N", "Values that those keys draw from [default: 100].", 1, 100_000_000);
    private readonly Option<double?> _valueSkew = Number("--value-skew", "THETA", "Zipf exponent over those values [default: 0.5].", 0.0, 10.0);
    private readonly Option<long?> _seed = Number("--seed", "N", "Seed of the workload [default: 1].", 0, long.MaxValue);

    public ShapeOptions(Command command, IEnumerable<Shape> presets)
    {
        _workload = Choice("--workload", "A workload, which brings its own defaults for the flags below.", presets.Select(preset => preset.Name));
        foreach (var option in (Option[])[_workload, _sessions, _transactions, _operations, _reads, _keys, _keySkew, _repeats, _values, _valueSkew, _seed])
            command.Add(option);
    }

    public Shape Read(ParseResult given)
    {
        var preset = Shape.Presets.First(preset => preset.Name == (given.GetValue(_workload) ?? Shape.Presets[0].Name));
        return preset with
        {
            Sessions = given.GetValue(_sessions) ?? preset.Sessions,
            Transactions = given.GetValue(_transactions) ?? preset.Transactions,
            Operations = given.GetValue(_operations) ?? preset.Operations,
            ReadPercent = given.GetValue(_reads) ?? preset.ReadPercent,
            Keys = given.GetValue(_keys) ?? preset.Keys,
            KeySkew = given.GetValue(_keySkew) ?? preset.KeySkew,
            RepeatPercent = given.GetValue(_repeats) ?? preset.RepeatPercent,
            Values = given.GetValue(_values) ?? preset.Values,
            ValueSkew = given.GetValue(_valueSkew) ?? preset.ValueSkew,
            Seed = given.GetValue(_seed) ?? preset.Seed,
        };
    }

    public static Option<string> Choice(string name, string description, IEnumerable<string> choices) =>
        new Option<string>(name) { Description = description }.AcceptOnlyFromAmong([.. choices]);

    public static Option<T?> Number<T>(string name, string unit, string description, T lowest, T highest) where T : struct, INumber<T> => new(name)
    {
        HelpName = unit,
        Description = description,
        CustomParser = argument =>
        {
            var text = argument.Tokens[0].Value;
            if (T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number >= lowest && number <= highest)
                return number;
            argument.AddError($"{name} takes a number from {lowest} to {highest}, not '{text}'.");
            return null;
        },
    };
}
