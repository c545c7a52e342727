using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Serigraph.Histories;

/// <summary>
/// Gives every JSON value an int code, equal for equal values, so that later stages compare ints.
/// The integers from 0 to int.MaxValue are their own codes.
/// </summary>
internal sealed class ValueTable
{
    public const int Null = -1;

    private readonly Dictionary<string, int> _codes = [];
    private readonly List<string> _texts = [];

    public int OfInteger(long value) =>
        value is >= 0 and <= int.MaxValue ? (int)value : OfCanonicalJson(value.ToString(CultureInfo.InvariantCulture));

    public int OfString(string value) => OfCanonicalJson($"\"{JsonEncodedText.Encode(Encoding.UTF8.GetBytes(value))}\"");

    /// <summary>The value as JSON text.</summary>
    public string ToJson(int code) => code switch
    {
        >= 0 => code.ToString(CultureInfo.InvariantCulture),
        Null => "null",
        _ => _texts[-2 - code],
    };

    /// <summary>A string's own characters, or the JSON text of any other value.</summary>
    public string ToText(int code)
    {
        var json = ToJson(code);
        return json[0] == '"' ? JsonElement.Parse(json).GetString()! : json;
    }

    private int OfCanonicalJson(string json)
    {
        if (!_codes.TryGetValue(json, out var code))
        {
            _codes[json] = code = -2 - _texts.Count;
            _texts.Add(json);
        }
        return code;
    }
}
