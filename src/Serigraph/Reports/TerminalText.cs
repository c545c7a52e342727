using System.Globalization;

namespace Serigraph.Reports;

internal static class TerminalText
{
    /// <summary>Spells out the characters that could move the cursor, recolour the screen, reorder a line or hide in it.</summary>
    public static string Escape(string text) =>
        text.Any(IsUnsafe) ? string.Concat(text.Select(each => IsUnsafe(each) ? $"\\u{(int)each:x4}" : each.ToString())) : text;

    private static bool IsUnsafe(char character) => char.GetUnicodeCategory(character)
        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}
