using static Serigraph.Explaining.Dependency;

namespace Serigraph.Explaining;

/// <summary>An anomaly's name in Adya's and Elle's terms, and in plain ones.</summary>
internal readonly record struct AnomalyName(string Term, string Plain);

/// <summary>
/// Names an anomaly after the cycles of its proof. An inferred edge stands for one more cycle, the one that its opposite would close,
/// so those count too: the term is the first class that covers them all.
/// </summary>
internal static class Naming
{
    private const string WriteSkew = "write skew";

    private static readonly AnomalyName[] Classes =
    [
        new("G0", "write cycle"),
        new("G1c", "circular information flow"),
        new("G-single", "cycle with one missed write"),
        new("G-nonadjacent", "cycle of missed writes"),
        new("G2-item", "cycle of missed writes"),
    ];

    public static AnomalyName Unexplained { get; } = new("unclassified", "violation with no short argument");

    public static AnomalyName Of(ReadFault fault) => fault.Kind switch
    {
        FaultKind.OwnWriteMissed => new("internal", "own write not seen"),
        FaultKind.DirtyUpdate => new("dirty-update", "dirty update"),
        FaultKind.Aborted => new("G1a", "aborted read"),
        FaultKind.Intermediate => new("G1b", "intermediate read"),
        FaultKind.Future => new("future-read", "read of its own later write"),
        FaultKind.Duplicate => new("duplicate-elements", "duplicate list element"),
        FaultKind.Unwritten => new("unwritten-read", "read of a value that nobody wrote"),
        FaultKind.InitialListMissed => new("incompatible-order", "initial list not seen"),
        FaultKind.Interleaved => new("G0", "interleaved appends"),
        FaultKind.Torn => new("incompatible-order", "torn appends"),
        FaultKind.NonRepeatable => new("internal", "non-repeatable read"),
        _ => new("incompatible-order", "incompatible list orders"),
    };

    /// <summary>Snapshot isolation allows write skew, so that name is given only if the caller confirms that it allows the core.</summary>
    public static AnomalyName Of(Proof proof, Func<bool> snapshotIsolationAllows)
    {
        var names = Endings(proof).Select(NameEnding).Distinct().ToList();
        var general = Array.Find(Classes, each => names.TrueForAll(name => name.Term == each.Term));
        var name = names is [var only] && (only.Plain != WriteSkew || snapshotIsolationAllows()) ? only
            : general.Term is not null ? general
            : new("cycle", "cycle in every case");
        var rules = proof.AllFacts.Select(fact => fact.Rule).ToHashSet();
        var suffix = name.Term == "lost-update" ? "" : rules.Contains(Rule.Clock) ? "-realtime" : rules.Contains(Rule.Session) ? "-process" : "";
        return name with { Term = name.Term + suffix };
    }

    private static IEnumerable<Proof> Endings(Proof proof) =>
        proof is CasesProof split ? split.Cases.SelectMany(each => Endings(each.Proof)) : [proof];

    private static AnomalyName NameEnding(Proof ending)
    {
        if (IsLostUpdate(ending))
            return new("lost-update", "lost update");
        var cycles = ending.Facts.SelectMany(CyclesAvoidedBy).ToList();
        if (ending is CycleProof)
            cycles.Add([.. ending.Grounds.Select(EdgeOf)]);
        var widest = cycles.Max(ClassOf);
        var shapes = cycles.Where(cycle => ClassOf(cycle) == widest).Select(ShapeOf).Distinct().ToList();
        var plain = ending is NoSourceProof && ending.Grounds.DistinctBy(fact => fact.Rule).Count() > 1 ? "stale or future read"
            : shapes is [{ } shape] ? shape
            : Classes[widest].Plain;
        return Classes[widest] with { Plain = plain };
    }

    /// <summary>Two transactions read one version of a key, and both wrote the key.</summary>
    private static bool IsLostUpdate(Proof ending)
    {
        if (ending is not CycleProof { Grounds: [var edge, _] })
            return false;
        var missed = ending.Facts.Where(fact => fact is { Rule: Rule.Missed, Writers.Length: 1 }).ToList();
        return missed.Exists(one => (one.From, one.To) == (edge.From, edge.To) && missed.Exists(other =>
            (other.From, other.To, other.Key, other.Writers[0]) == (one.To, one.From, one.Key, one.Writers[0])));
    }

    private static IEnumerable<Edge[]> CyclesAvoidedBy(Fact fact)
    {
        foreach (var chain in fact.WriterChains)
            yield return [.. chain.Facts.Select(EdgeOf), new(fact.Rule == Rule.SourcesTooLate ? WriteRead : WriteWrite, fact.Key)];
        if (fact.Link is { } link)
            yield return [.. link.Facts.Select(EdgeOf), new(fact.Rule == Rule.NoOverlap ? WriteWrite : ReadWrite, fact.Key)];
    }

    /// <summary>An index into <see cref="Classes"/>.</summary>
    private static int ClassOf(Edge[] cycle) => cycle.Count(edge => edge.Kind == ReadWrite) switch
    {
        0 => cycle.Any(edge => edge.Kind == WriteRead) ? 1 : 0,
        1 => 2,
        _ => cycle.Where((edge, at) => edge.Kind == ReadWrite && cycle[(at + 1) % cycle.Length].Kind == ReadWrite).Any() ? 4 : 3,
    };

    private static string? ShapeOf(Edge[] cycle)
    {
        // Turned to begin with a missed write or, failing that, a read.
        var first = Math.Max(0, Array.FindIndex(cycle, edge => edge.Kind == (ClassOf(cycle) > 1 ? ReadWrite : WriteRead)));
        Dependency[] kinds = [.. cycle[first..].Concat(cycle[..first]).Select(edge => edge.Kind)];
        var oneKey = cycle.Where(edge => edge.Key >= 0).DistinctBy(edge => edge.Key).Count() == 1;
        return kinds switch
        {
            [WriteRead, Session or Clock] => "read from the future",
            [ReadWrite, WriteRead] => oneKey ? "non-monotonic read" : "fractured read",
            [ReadWrite, WriteWrite] when oneKey => "lost update",
            [ReadWrite, Session] => "session's own write not seen",
            [ReadWrite, WriteRead, Session] when oneKey => "non-monotonic read",
            [ReadWrite, WriteRead, ReadWrite, WriteRead] when !oneKey => "long fork",
            [ReadWrite, .. var rest] when rest.All(kind => kind is WriteRead or Session) => "causality violation",
            [ReadWrite, .. var rest] when rest.All(kind => kind is WriteRead or Session or Clock) => "stale read",
            _ when !oneKey && kinds.All(kind => kind == ReadWrite) => WriteSkew,
            _ => null,
        };
    }

    private static Edge EdgeOf(Fact fact) => new(fact.Dependency, fact.Key);

    private readonly record struct Edge(Dependency Kind, int Key);
}
