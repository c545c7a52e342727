using Serigraph.Levels;

namespace Serigraph.Explaining;

/// <summary>
/// Finds an argument that a person can follow. It shares nothing with the checker, which keeps no reasons: it deduces what it can,
/// then splits on the question whose cases come nearest to failing at once.
/// </summary>
internal sealed class Prover
{
    private const long MaxSteps = 400_000_000;
    private const int MaxDepth = 16;
    private const int MaxCases = 5_000;
    private const int FewSources = 3;
    private const int QuestionsCompared = 24;

    private readonly Deductions _deductions;
    private int _cases;

    private Prover(Deductions deductions) => _deductions = deductions;

    /// <summary>Null if there is no proof, or none within the bounds.</summary>
    public static Proof? Refute(CoreIndex core, List<ExternalRead> reads, LevelRules rules, bool sessionOrder, CancellationToken cancellation)
    {
        try
        {
            return new Prover(new(core, reads, rules, sessionOrder, new(MaxSteps, cancellation))).Refute(depth: 0);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    private Proof? Refute(int depth)
    {
        var proof = _deductions.Saturate()?.Invoke();
        if (proof is NoSourceProof none && ReadsBetterAsCases(none))
            return Split(Question.OfSource(none.Read, none.Read.Sources, []), depth) ?? proof;
        return proof ?? (depth < MaxDepth && ChooseQuestion() is { } question ? Split(question, depth) : null);
    }

    /// <summary>Ruling sources out wholesale pays only where many share a reason. Otherwise each gets its own cycle.</summary>
    private static bool ReadsBetterAsCases(NoSourceProof proof) =>
        proof.Read.Sources.Length <= FewSources || proof.Facts.Count(fact => !fact.IsPlain) > proof.Read.Sources.Length;

    private Proof? Split(Question question, int depth)
    {
        var cases = new List<Case>();
        foreach (var supposition in question.Suppositions)
        {
            if (++_cases > MaxCases || _deductions.Supposing(supposition, () => Refute(depth + 1)) is not { } proof)
                return null;
            // A contradiction that does without the supposition needs no split.
            if (!proof.AllFacts.Contains(supposition))
                return proof;
            cases.Add(new(supposition, proof));
        }
        return new CasesProof([.. cases], question.Grounds);
    }

    private Question? ChooseQuestion()
    {
        var (best, fewest) = (default(Question), int.MaxValue);
        foreach (var question in _deductions.OpenQuestions().Take(QuestionsCompared).ToList())
        {
            var survivors = question.Suppositions.Where(each => _deductions.Supposing(each, _deductions.Saturate) is null).Take(fewest).Count();
            if (survivors < fewest)
                (best, fewest) = (question, survivors);
            if (fewest == 0)
                break;
        }
        return best;
    }
}
