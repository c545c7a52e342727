namespace Serigraph.Solving;

/// <summary>A variable or its negation. Variable 0 is always true.</summary>
internal readonly record struct Lit(int Code)
{
    public static Lit True => new(0);

    public static Lit False => new(1);

    public int Variable => Code >> 1;

    public bool IsNegated => (Code & 1) != 0;

    public static Lit Of(int variable) => new(variable << 1);

    public static Lit operator !(Lit lit) => new(lit.Code ^ 1);
}
