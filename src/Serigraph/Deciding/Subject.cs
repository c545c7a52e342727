using Serigraph.Polygraph;
using Serigraph.Support;

namespace Serigraph.Deciding;

/// <summary>The part of construction that is the same for every level, done once and only when needed.</summary>
internal sealed class Subject(History history, Effort effort)
{
    private ListReduction? _lists;
    private KeyAccesses? _firstView;

    public History History { get; } = history;

    public ListReduction Lists => _lists ??= new ListReduction(History, effort);

    public KeyAccesses Accesses(int view) =>
        view == 0 ? _firstView ??= new KeyAccesses(Lists.View(0), effort) : new KeyAccesses(Lists.View(view), effort);
}
