using Serigraph.Levels;

namespace Serigraph.Explaining;

/// <summary>Turns a core into an explanation: finds an argument, names it and puts it into words.</summary>
internal static class Explainer
{
    /// <summary>Explains a core that violates the rules. Cancellation gives an explanation without an argument, not an exception.</summary>
    public static Explanation Explain(
        History core, LevelRules rules, bool sessionOrder, bool minimal,
        Func<History, LevelRules, bool, Verdict> check, CancellationToken cancellation)
    {
        var (index, labels) = (new CoreIndex(core), new Labels(core));
        var scan = new ReadScan(index, rules);
        var assumptions = new Assumptions(core, check, cancellation);
        var reliances = new List<Reliance>();
        var (name, steps) = (Naming.Unexplained, new List<Step>());
        if (scan.Fault is { } fault)
        {
            (name, steps) = (Naming.Of(fault), [FaultWording.Tell(fault, index, labels)]);
        }
        else
        {
            var needed = assumptions.Fewest(rules, sessionOrder);
            if (Prover.Refute(index, scan.Reads, needed.Rules, needed.SessionOrder, cancellation) is { } proof)
            {
                var snapshotIsolation = LevelRules.Of(Level.SnapshotIsolation);
                name = Naming.Of(proof, () => assumptions.VerdictAt(snapshotIsolation, needed.SessionOrder) != Verdict.Violated);
                steps = Narrator.Tell(proof, index, needed.Rules, labels);
            }
            reliances.AddRange(assumptions.OfOrder(rules, sessionOrder));
        }
        reliances.AddRange(assumptions.OfInitialValue(rules, sessionOrder, scan.Fault, scan.Reads));
        return new(core, minimal, name, rules, labels, steps, reliances);
    }
}
