using System.Net;
using Serigraph.Levels;

namespace Serigraph.Reports;

/// <summary>One page that needs no network.</summary>
internal static class HtmlReport
{
    public static string Render(string path, IReadOnlyList<(Level Level, Verdict Verdict, string? UnknownReason)> verdicts, Explanation? explanation)
    {
        var ladder = string.Join('\n', verdicts.Select(each => $"{LevelRules.Of(each.Level).Name}: {each.Verdict} {each.UnknownReason}"));
        return $"<!doctype html><meta charset=utf-8><pre>{WebUtility.HtmlEncode($"{path}\n{ladder}\n{explanation?.ToText()}")}</pre>";
    }
}
