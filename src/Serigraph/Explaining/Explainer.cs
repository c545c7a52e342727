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
        var labels = new Labels(core);
        var assumptions = new Assumptions(core, check, cancellation);
        var reliances = new List<Reliance>();
        try
        {
            var (name, steps) = Argue(new StepBudget(cancellation));
            return new(core, minimal, name, rules, labels, steps, reliances);
        }
        catch (OperationCanceledException)
        {
            return new(core, minimal, Naming.Unexplained, rules, labels, [], reliances);
        }

        (AnomalyName, List<Step>) Argue(StepBudget budget)
        {
            var index = new CoreIndex(core, budget);
            var scan = new ReadScan(index, rules, budget);
            if (scan.Fault is null)
                reliances.AddRange(assumptions.OfOrder(rules, sessionOrder));
            reliances.AddRange(assumptions.OfInitialValue(rules, sessionOrder, scan.Fault, scan.Reads));
            if (scan.Fault is { } fault)
                return (Naming.Of(fault), [FaultWording.Tell(fault, index, labels)]);

            var needed = assumptions.Fewest(rules, sessionOrder);
            if (Prover.Refute(index, scan.Reads, needed.Rules, needed.SessionOrder, budget) is not { } proof)
                return (Naming.Unexplained, []);
            var name = Naming.Of(proof, () => assumptions.VerdictAt(LevelRules.Of(Level.SnapshotIsolation), needed.SessionOrder));
            return (name, Narrator.Tell(proof, index, needed.Rules, labels));
        }
    }
}
