namespace Serigraph.Tests.Oracle;

/// <summary>What is asked of a history: a level, with or without session order.</summary>
internal sealed record Question(Level Level, bool SessionOrder = true)
{
    public bool UsesClock => Level is Level.StrictSerializable or Level.StrongSnapshotIsolation;

    /// <summary>Every question that may be asked of a history.</summary>
    public static IEnumerable<Question> AllFor(Sketch history) =>
        Enum.GetValues<Level>().SelectMany(level => new Question[] { new(level), new(level, SessionOrder: false) })
            .Where(question => !question.UsesClock || history.HasTimes);

    /// <summary>Whether the session orders transaction a before b. Nothing follows an unknown outcome.</summary>
    public bool InSession(Sketch history, int a, int b) =>
        SessionOrder && a < b && history.Txns[a].Status == Status.Committed && history.Txns[a].Session == history.Txns[b].Session;

    /// <summary>Whether the clock orders transaction a before b.</summary>
    public bool ByClock(Sketch history, int a, int b) =>
        UsesClock && history.Txns[a].Status == Status.Committed && history.Txns[a].End < history.Txns[b].Start;
}
