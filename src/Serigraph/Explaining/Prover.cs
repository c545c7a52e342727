using Serigraph.Levels;

namespace Serigraph.Explaining;

/// <summary>
/// Finds an argument that a person can follow. It shares nothing with the checker, which keeps no reasons: it deduces what it can,
/// then splits on the question whose cases come nearest to failing at once.
/// </summary>
internal sealed class Prover
{
    private const int MaxDepth = 16;
    private const int MaxCases = 5_000;
    private const int FewSources = 3;
    private const int QuestionsCompared = 24;

    private readonly Deductions _deductions;
    private int _cases;

    private Prover(Deductions deductions) => _deductions = deductions;

    /// <summary>Null if there is no proof, or only one with too many cases.</summary>
    public static Proof? Refute(CoreIndex core, List<ExternalRead> reads, LevelRules rules, bool sessionOrder, StepBudget budget) =>
        new Prover(new(core, reads, rules, sessionOrder, budget)).Refute(depth: 0);

    private Proof? Refute(int depth)
    {
        var proof = _deductions.Saturate()?.Invoke();
        if (proof is NoSourceProof none)
            return AsCasesIfClearer(none, depth);
        return proof ?? (depth < MaxDepth && ChooseQuestion() is { } question ? Split(question, depth) : null);
    }

    /// <summary>
    /// Ruling sources out wholesale is clearest when session order and the clock do it. Otherwise a cycle for each source
    /// may be easier to follow, if the sources are few or most of them fail alike.
    /// </summary>
    private Proof AsCasesIfClearer(NoSourceProof none, int depth)
    {
        if (none.Length == none.Grounds.Length + 1 || Split(Question.OfSource(none.Read, none.Read.Sources, []), depth) is not { } cases)
            return none;
        return cases.Length < none.Length || (depth == 0 && none.Read.Sources.Length <= FewSources) ? cases : none;
    }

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
            var survivors = question.Suppositions.Where(Survives).Take(fewest).Count();
            if (survivors < fewest)
                (best, fewest) = (question, survivors);
            if (fewest == 0)
                break;
        }
        return best;
    }

    private bool Survives(Fact supposition) => _deductions.Supposing(supposition, _deductions.Saturate) is null;
}
