namespace Serigraph;

/// <summary>The answer to whether a history satisfies a level.</summary>
public enum Verdict
{
    /// <summary>The check could not decide; the result says why.</summary>
    Unknown,

    /// <summary>The history satisfies the level, and the verifier has accepted a witness of that.</summary>
    Satisfied,

    /// <summary>The history violates the level.</summary>
    Violated,
}
