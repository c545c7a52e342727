namespace Serigraph.Formats.Syntax;

/// <summary>The known fields that one record has shown so far. A field given twice is ambiguous, so it is refused.</summary>
internal struct Fields
{
    private int _seen;

    public readonly bool Has(int field) => (_seen & 1 << field) != 0;

    /// <summary>Notes the field whose name the scanner is at, and moves to its value.</summary>
    public Token Enter(int field, Scanner scanner)
    {
        if (Has(field))
            throw scanner.Fault($"the field {scanner.Found} is given twice");
        _seen |= 1 << field;
        return scanner.Next();
    }
}
