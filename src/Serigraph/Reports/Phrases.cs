using Serigraph.Explaining;

namespace Serigraph.Reports;

/// <summary>Words that several views share.</summary>
internal static class Phrases
{
    public const string NoArgument =
        "No short argument was found. The checker has shown that these transactions violate the level by themselves.";

    public static string CoreSummary(Explanation explanation)
    {
        var size = Labels.Count(explanation.Core.TransactionCount, "transaction");
        return explanation.IsMinimal
            ? $"a minimal core of {size}"
            : $"a core of {size}, perhaps not minimal: the time for shrinking it ran out";
    }

    /// <summary>Null for a commit, which goes without saying.</summary>
    public static string? Outcome(Histories.Outcome outcome) => outcome switch
    {
        Histories.Outcome.Aborted => "aborted",
        Histories.Outcome.Unknown => "outcome unknown",
        _ => null,
    };

    /// <summary>Such as "session 2, line 14, aborted".</summary>
    public static string Whereabouts(Explanation explanation, int transaction)
    {
        var core = explanation.Core;
        var session = core.Source.SessionsAreFiles ? null : $"session {explanation.Labels.SessionOf(transaction)}";
        return string.Join(", ",
            new[] { session, core.PlaceOf(transaction), Outcome(core.Transactions[transaction].Outcome) }.OfType<string>());
    }
}
