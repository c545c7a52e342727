using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Serigraph.Cli.Commands;

/// <summary>Options that check their own values.</summary>
internal static class Flags
{
    public static Option<string> Choice(string name, string description, IEnumerable<string> choices, string? otherwise = null)
    {
        string[] names = [.. choices];
        return new(name)
        {
            HelpName = "name",
            Description = $"{description}: {string.Join(", ", names[..^1])} or {names[^1]}.",
            DefaultValueFactory = otherwise is null ? null : _ => otherwise,
            CustomParser = argument =>
            {
                var text = argument.Tokens[0].Value;
                if (!names.Contains(text))
                    argument.AddError($"{name} takes one of {string.Join(", ", names)}, not '{text}'.");
                return text;
            },
        };
    }

    public static Option<T?> Number<T>(string name, string unit, string description, T least, T most) where T : struct, INumber<T> =>
        new(name)
        {
            HelpName = unit,
            Description = description,
            CustomParser = argument =>
            {
                var text = argument.Tokens[0].Value;
                if (T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most)
                    return number;
                argument.AddError($"{name} takes a number from {least} to {most}, not '{text}'.");
                return null;
            },
        };
}
