using Serigraph.Histories;

namespace Serigraph.Explaining;

/// <summary>The user's own names for things, cut to a length that fits a sentence. The text is raw: each view escapes it.</summary>
internal sealed class Labels
{
    private const int MaxLength = 48;
    private const int MaxElements = 8;
    private const int MaxNames = 4;

    private readonly History _core;
    private readonly string[] _transactions;

    public Labels(History core)
    {
        _core = core;
        _transactions = [.. core.Transactions.Select(each => Clip(core.Values.ToText(each.Id)))
            .Select(id => id.Length == 0 || !char.IsLetter(id[0]) ? "T" + id : id)];
        var byName = Enumerable.Range(0, _transactions.Length).ToLookup(each => _transactions[each]);
        foreach (var namesakes in byName.Where(same => same.Count() > 1))
        {
            foreach (var (rank, transaction) in namesakes.Index())
                _transactions[transaction] += $"#{rank + 1}";
        }
    }

    public string Transaction(int transaction) => transaction == CoreIndex.Initial ? "the initial state" : _transactions[transaction];

    /// <summary>Such as "T1, T2 and T3" or "T1, T2, T3 and 28 others".</summary>
    public string Transactions(IReadOnlyList<int> transactions, string conjunction = "and") => Join(
        transactions.Count <= MaxNames ? [.. transactions.Select(Transaction)]
            : [.. transactions.Take(MaxNames - 1).Select(Transaction), $"{transactions.Count - MaxNames + 1} others"],
        conjunction);

    public string SessionOf(int transaction) => Clip(_core.Values.ToText(_core.SessionNames[_core.Transactions[transaction].Session]));

    /// <summary>A numeric key says that it is one: "5 = 3" would read as nonsense.</summary>
    public string Key(int key) =>
        BareKey(key) is var name && (name.Length == 0 || char.IsAsciiDigit(name[0]) || name[0] == '-') ? "key " + name : name;

    public string BareKey(int key) => Clip(_core.Values.ToText(_core.KeyNames[key]));

    public string Value(int code) => Clip(_core.Values.ToJson(code));

    /// <summary>A long list keeps its ends.</summary>
    public string List(ReadOnlySpan<int> list) => list.Length <= MaxElements
        ? $"[{Elements(list)}]"
        : $"[{Elements(list[..2])}, … {list.Length - MaxElements + 1} more …, {Elements(list[^(MaxElements - 3)..])}]";

    public string ValueOf(Op op) => op.Kind == OpKind.ReadList ? List(_core.ListAt(op.Value)) : Value(op.Value);

    /// <summary>Such as "x = 1".</summary>
    public string Setting(Op op) => $"{Key(op.Key)} = {ValueOf(op)}";

    /// <summary>Such as "r(x, 1)".</summary>
    public string Operation(Op op) => $"{(op.Kind == OpKind.Append ? "append" : op.IsWrite ? "w" : "r")}({BareKey(op.Key)}, {ValueOf(op)})";

    public static string Join(IReadOnlyList<string> parts, string conjunction = "and") =>
        parts.Count == 1 ? parts[0] : $"{string.Join(", ", parts.SkipLast(1))} {conjunction} {parts[^1]}";

    public static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    public static string Clip(string text, int length = MaxLength) =>
        text.Length <= length ? text : text[..(char.IsHighSurrogate(text[length - 2]) ? length - 2 : length - 1)] + "…";

    private string Elements(ReadOnlySpan<int> list) => string.Join(", ", list.ToArray().Select(Value));
}
