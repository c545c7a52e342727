using Serigraph.Tests.Oracle;

namespace Serigraph.Tests.Properties;

/// <summary>With repeated values even the weak levels can express 3-SAT. Random formulas make their search work hard.</summary>
public class FormulaTests
{
    private const int Variables = 12;
    private const int Clauses = 56;

    [Theory]
    [InlineData(Level.MonotonicAtomicView)]
    [InlineData(Level.ReadAtomic)]
    [InlineData(Level.Causal)]
    public void A_formula_written_as_a_history_is_satisfied_exactly_when_it_is_satisfiable(Level level)
    {
        List<CheckResult> results = [];
        foreach (var formula in Property.Seeds(20).Select(seed => RandomFormula(new(seed))))
        {
            var satisfiable = Enumerable.Range(0, 1 << Variables)
                .Any(bits => formula.All(clause => clause.Any(literal => (bits >> (literal >> 1) & 1) == (literal & 1))));
            var history = AsHistory(formula);
            results.Add(history.Load().Ask(new(level)));
            Engine.AssertVerdict(satisfiable, results[^1], history, new(level));
        }
        Assert.Contains(results, result => result.Verdict == Verdict.Satisfied && result.Statistics.Conflicts > 0);
        Assert.Contains(results, result => result.Statistics.RefutedBySearch && result.Statistics.Backjumps > 0);
    }

    /// <summary>Literals 2v and 2v + 1 are each other's negation.</summary>
    private static int[][] RandomFormula(Random random) =>
    [
        .. Enumerable.Range(0, Clauses).Select(_ =>
            Enumerable.Range(0, Variables).OrderBy(_ => random.Next()).Take(3).Select(v => 2 * v + random.Next(2)).ToArray()),
    ];

    /// <summary>
    /// Each literal is a transaction, true when it commits before its negation. A clause reads a value that all its literals wrote,
    /// and then what each negation wrote over its literal. So the literal that it read from must be true.
    /// </summary>
    private static Sketch AsHistory(int[][] formula)
    {
        var steps = Enumerable.Range(0, 2 * Variables + Clauses).Select(_ => new List<Step>()).ToArray();
        foreach (var (c, clause) in formula.Index())
        {
            var reader = steps[2 * Variables + c];
            reader.Add(new(Verb.Read, $"c{c}", "1"));
            foreach (var literal in clause)
            {
                steps[literal].AddRange(new(Verb.Write, $"c{c}", "1"), new(Verb.Write, $"c{c}/{literal}", "1"));
                steps[literal ^ 1].Add(new(Verb.Write, $"c{c}/{literal}", "2"));
                reader.Add(new(Verb.Read, $"c{c}/{literal}", "2"));
            }
        }
        return new([.. steps.Select((own, t) => new Txn($"T{t}", t, [.. own]))]);
    }
}
