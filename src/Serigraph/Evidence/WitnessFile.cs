using System.Text;
using System.Text.Json;
using Serigraph.Levels;

namespace Serigraph.Evidence;

/// <summary>
/// The witness format: JSON Lines, a header and then one step a line. Transactions go by their number in the history, from 1.
/// </summary>
internal static class WitnessFile
{
    private const int Version = 1;
    private const string VersionField = "serigraph-witness";

    public static void Write(Witness witness, Stream stream)
    {
        using var text = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        text.Write($$"""{"{{VersionField}}":{{Version}},"level":"{{witness.Rules.Name}}",""");
        text.Write($$"""
            "sessionOrder":{{(witness.SessionOrder ? "true" : "false")}},"transactions":{{witness.TransactionCount}}}

            """.ReplaceLineEndings("\n"));
        for (var at = 0; at < witness.Steps.Length; at++)
        {
            text.Write(witness.Steps[at].IsCommit ? "{\"commit\":" : "{\"start\":");
            text.Write(witness.Steps[at].Transaction + 1);
            var separator = ",\"from\":[";
            foreach (var writer in witness.Choices is { } choices ? choices.Of(at) : [])
            {
                text.Write(separator);
                text.Write(writer + 1);
                separator = ",";
            }
            text.Write(separator == "," ? "]}\n" : "}\n");
        }
    }

    public static Witness Read(string path)
    {
        var (steps, writers, first) = (new List<OrderStep>(), new List<int>(), new List<int> { 0 });
        (LevelRules Rules, bool SessionOrder, int Transactions)? header = null;
        var number = 0;
        try
        {
            foreach (var line in File.ReadLines(path))
            {
                number++;
                if (string.IsNullOrWhiteSpace(line))
                    continue;
                using var json = JsonDocument.Parse(line, new JsonDocumentOptions { AllowDuplicateProperties = false });
                if (json.RootElement.ValueKind != JsonValueKind.Object)
                    throw new FormatException("not a witness: expected a JSON object");
                if (header is null)
                {
                    header = ReadHeader(json.RootElement);
                    continue;
                }
                steps.Add(ReadStep(json.RootElement, writers));
                first.Add(writers.Count);
            }
        }
        catch (Exception e) when (e is FormatException or JsonException or InvalidOperationException)
        {
            var column = e is JsonException { BytePositionInLine: { } offset } ? offset + 1 : 1;
            var cause = e is FormatException ? e.Message : "not a witness: the line is not valid JSON";
            throw new HistoryFormatException($"{path}:{number}:{column}", cause);
        }

        var (rules, sessionOrder, transactions) = header ?? throw new HistoryFormatException(path, "not a witness: the file is empty");
        var choices = rules.OrderDecidesReads ? null : new Choices([.. writers], [.. first]);
        return new Witness(rules, sessionOrder, transactions, [.. steps], choices);
    }

    private static (LevelRules, bool, int) ReadHeader(JsonElement header)
    {
        if (!header.TryGetProperty(VersionField, out var version))
            throw new FormatException($"not a witness: the first line has no \"{VersionField}\"");
        if (Number(version, 1, VersionField) > Version)
            throw new FormatException($"witness format {version.GetInt32()} is newer than this program, which reads format {Version}");
        var level = Field("level") is { ValueKind: JsonValueKind.String } name ? LevelRules.Named(name.GetString()!) : null;
        return (
            level ?? throw new FormatException("\"level\" names no level"),
            Field("sessionOrder") is { ValueKind: JsonValueKind.True or JsonValueKind.False } sessionOrder
                ? sessionOrder.GetBoolean()
                : throw new FormatException("\"sessionOrder\" must be true or false"),
            Number(Field("transactions"), 0, "transactions"));

        JsonElement Field(string field) => header.TryGetProperty(field, out var value) ? value : default;
    }

    private static OrderStep ReadStep(JsonElement step, List<int> writers)
    {
        if (step.TryGetProperty("from", out var from))
        {
            if (from.ValueKind != JsonValueKind.Array)
                throw new FormatException("\"from\" must be a list of transaction numbers");
            writers.AddRange(from.EnumerateArray().Select(writer => Number(writer, 0, "from") - 1));
        }
        return (step.TryGetProperty("start", out var start), step.TryGetProperty("commit", out var commit)) switch
        {
            (true, false) => OrderStep.Start(Number(start, 1, "start") - 1),
            (false, true) => OrderStep.Commit(Number(commit, 1, "commit") - 1),
            _ => throw new FormatException("a step has either \"start\" or \"commit\""),
        };
    }

    private static int Number(JsonElement value, int least, string field) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetInt32(out var number) && number >= least && number <= int.MaxValue / 2
            ? number
            : throw new FormatException($"\"{field}\" takes whole numbers from {least} to {int.MaxValue / 2}");
}
