using System.Text.Json;
using Serigraph.Tests.Explaining;

namespace Serigraph.Tests.Reports;

/// <summary>Ids, sessions, keys and values that mean something in HTML, in DOT and to a terminal.</summary>
internal static class Awkward
{
    public const string Text = "\"'><i>&lt;\\N\e[2J\n\u202e</script>";
    public const string Shown = "\"'><i>&lt;\\N\\u001b[2J\\u000a\\u202e</script>";

    private static readonly string Json = JsonSerializer.Serialize(Text);

    public static Explanation WriteSkew => History.Parse($$"""
        {"id":{{Json}},"session":{{Json}},"ops":[["r",{{Json}},null],["w","y",{{Json}}]]}
        {"id":2,"session":2,"ops":[["r","y",null],["w",{{Json}},1]]}
        """).Explain(Level.Serializable);
}
