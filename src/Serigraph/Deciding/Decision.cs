using Serigraph.Evidence;
using Serigraph.Levels;
using Serigraph.Polygraph;
using Serigraph.Support;

namespace Serigraph.Deciding;

/// <summary>A verdict, and what stands behind it.</summary>
internal sealed record Ruling(Witness? Witness = null, Refutation? Refutation = null, string? UnknownReason = null)
{
    public Verdict Verdict => Witness is not null ? Verdict.Satisfied : Refutation is not null ? Verdict.Violated : Verdict.Unknown;
}

/// <summary>Decides one level, a turn at a time, over the views of a history. This is the only place that says "satisfied".</summary>
internal sealed class Decision(Subject subject, LevelRules rules, Effort effort)
{
    private Portfolio? _portfolio;
    private Refutation? _lastRefutation;
    private int _view;

    /// <summary>Takes one turn. Returns null if there is no verdict yet.</summary>
    public Ruling? Advance()
    {
        if (_portfolio is null)
        {
            effort.Enter(Stage.Construct);
            if (subject.Lists.Refutation is { } refutation)
                return new Ruling(Refutation: refutation);
            if (_view == subject.Lists.ViewCount)
            {
                return subject.Lists.HasMoreViews
                    ? new Ruling(UnknownReason: "repeated list elements can be attributed to their appends in too many ways")
                    : new Ruling(Refutation: _lastRefutation);
            }
            _portfolio = new Portfolio(subject.Accesses(_view++), rules, effort);
        }

        if (_portfolio.Advance() is not { } finding)
            return null;
        _portfolio = null;
        if (finding.Schedule is { } schedule)
            return Confirm(schedule);
        _lastRefutation = finding.Refutation!;
        effort.Statistics.RefutedBySearch |= _lastRefutation.TookSearch;
        return _view == subject.Lists.ViewCount ? Advance() : null;
    }

    private Ruling Confirm(Schedule schedule)
    {
        effort.Enter(Stage.Verify);
        var witness = Witness.Of(subject.History, rules, effort.Options.SessionOrder, schedule.Steps, schedule.Choices);
        return Verifier.FindFault(subject.History, witness, effort.Poll) is { } fault
            ? new Ruling(UnknownReason: $"the verifier rejected the order that the search found, which is a bug in Serigraph: {fault}")
            : new Ruling(witness);
    }
}
