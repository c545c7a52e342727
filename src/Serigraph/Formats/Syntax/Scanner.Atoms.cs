using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using Serigraph.Histories;

namespace Serigraph.Formats.Syntax;

// The tokens that are not punctuation: strings, numbers, keywords and words.
internal sealed partial class Scanner
{
    /// <summary>Whether the current string is ASCII with no escape, so that its <see cref="Text"/> is canonical JSON.</summary>
    public bool IsPlainString { get; private set; }

    /// <summary>What the current string, keyword or symbol spells, without quotes, colon or outer spaces; otherwise empty.</summary>
    public ReadOnlySpan<byte> Word
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Token == Token.Keyword ? Text[1..] : Token == Token.String && IsPlainString ? Text[1..^1].Trim((byte)' ') : RareWord();
    }

    /// <summary>Whether a word is this name, in any letter case.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Spells(ReadOnlySpan<byte> word, ReadOnlySpan<byte> name) =>
        word.Length == name.Length && (word.SequenceEqual(name) || Ascii.EqualsIgnoreCase(word, name));

    public bool Is(ReadOnlySpan<byte> name) => Spells(Word, name);

    private ReadOnlySpan<byte> RareWord() =>
        Token == Token.Symbol ? Text
        : Token == Token.String && JsonString.TryParse(Text, out var text) ? Encoding.UTF8.GetBytes(text.Trim(' '))
        : default;

    /// <summary>A shortcut for most tokens of an EDN map: a keyword of small letters, or a small integer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryScanCommonAtom()
    {
        if (!_isEdn)
            return false;
        var buffer = _input.Buffer;
        var start = _input.Position;
        while (buffer[start] is (byte)' ' or (byte)',')
            start++;
        var (token, end) = (Token.Keyword, start);
        if (buffer[start] == ':')
        {
            do
                end++;
            while (char.IsAsciiLetterLower((char)buffer[end]));
            if (end == start + 1)
                return false;
        }
        else
        {
            long integer = 0;
            for (uint digit; (digit = (uint)(buffer[end] - '0')) <= 9; end++)
                integer = integer * 10 + digit;
            if ((uint)(end - start - 1) >= 18 || (buffer[start] == '0' && end > start + 1))
                return false;
            (token, Integer) = (Token.Integer, integer);
        }
        if (buffer[end] is not ((byte)' ' or (byte)',' or (byte)'}' or (byte)']'))
            return false;
        _input.Position = start;
        Mark = Here;
        Take(end - start);
        Value(token);
        return true;
    }

    private Token ScanString()
    {
        var buffer = _input.Buffer;
        var at = _input.Position + 1;
        while ((sbyte)buffer[at] is >= (sbyte)' ' and < 0x7F and not ((sbyte)'"' or (sbyte)'\\'))
            at++;
        IsPlainString = buffer[at] == '"';
        Take(IsPlainString ? at + 1 - _input.Position : MeasureRareString());
        return Token.String;
    }

    /// <summary>The length of a string that has escapes, wide characters or line breaks, or that runs past the buffer.</summary>
    private int MeasureRareString()
    {
        var isEscaped = false;
        for (var length = 1; ; length++)
        {
            if (!_input.Has(length + 1))
                throw Fault("the file is cut off inside this string");
            if (length >= Limits.TokenLength)
                throw Fault(Limits.TooLong("this string"));
            var next = _input.Buffer[_input.Position + length];
            if (next == '"' && !isEscaped)
                return length + 1;
            isEscaped = next == '\\' && !isEscaped;
            if (!_isEdn && next is (byte)'\n' or (byte)'\r')
                throw Fault("the line ends inside this string");
            if (next == '\n')
                (_line, _lineStart) = (_line + 1, _input.Offset + length + 1);
            else if ((next & 0xC0) == 0x80)
                _lineStart++;
        }
    }

    private Token ScanAtom()
    {
        var buffer = _input.Buffer;
        var at = _input.Position;
        long integer = 0;
        while (char.IsAsciiDigit((char)buffer[at]))
            integer = integer * 10 + buffer[at++] - '0';
        var digits = at - _input.Position;
        while (!EndsAtom(buffer[at]))
            at++;
        var length = at - _input.Position;
        Take(at == _input.End || length == 0 || buffer[_input.Position] == '\\' ? MeasureRareAtom() : length);
        if (digits == _textLength && digits <= 18 && (digits == 1 || Text[0] != '0'))
        {
            Integer = integer;
            return Token.Integer;
        }
        return _isEdn && Text is [(byte)':', _, ..] ? Token.Keyword : Classify();
    }

    /// <summary>The length of an atom that runs past the buffer, or of an EDN character, which may be a delimiter.</summary>
    private int MeasureRareAtom()
    {
        var length = _isEdn && _input.Peek(2) is [(byte)'\\', > (byte)' '] ? 2 : 0;
        while (_input.Has(length + 1) && !EndsAtom(_input.Buffer[_input.Position + length]))
        {
            if (++length > Limits.TokenLength)
                throw Fault(Limits.TooLong("this token"));
        }
        if (length == 0)
            throw Unexpected(0, "a value");
        return Depth == 0 || _input.Has(length + 1) ? length : throw CutOff();
    }

    private Token Classify()
    {
        var text = Text;
        if (text.SequenceEqual(_isEdn ? "nil"u8 : "null"u8))
            return Token.Null;
        var magnitude = text[0] == '-' || (text[0] == '+' && _isEdn) ? text[1..] : text;
        if (magnitude is [>= (byte)'0' and <= (byte)'9', ..])
        {
            // Clojure reads 010 as eight, and JSON forbids it.
            var hasLeadingZero = magnitude is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..];
            if (!hasLeadingZero && Utf8Parser.TryParse(text, out long integer, out var used) && used == text.Length)
            {
                Integer = integer;
                return Token.Integer;
            }
            return Token.Number;
        }
        if (text.SequenceEqual("true"u8))
            return Token.True;
        if (text.SequenceEqual("false"u8))
            return Token.False;
        Token = Token.Symbol;

        // A lone # before a string is one of Clojure's regular expressions, which turn up in errors.
        return _isEdn && text is [(byte)'#'] && _input.Buffer[_input.Position] == '"' ? Token.Tag
            : !_isEdn || text is [(byte)':' or (byte)'#'] ? throw Expected("a value")
            : text is [(byte)'#', not ((byte)'#' or (byte)'\''), ..] ? Token.Tag
            : Token.Symbol;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool EndsAtom(byte next)
    {
        const ulong Below64 = ((1UL << '!') - 1) | 1UL << '"' | 1UL << '(' | 1UL << ')' | 1UL << ',' | 1UL << ';';
        const ulong From64 = 1UL << ('[' - 64) | 1UL << (']' - 64) | 1UL << ('{' - 64) | 1UL << ('}' - 64);
        return next < 128 && ((next < 64 ? Below64 : From64) >> next & 1) != 0;
    }
}
