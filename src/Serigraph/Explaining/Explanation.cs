using System.Globalization;
using Serigraph.Explaining;
using Serigraph.Levels;
using Serigraph.Reports;

namespace Serigraph;

/// <summary>Why a history violates a level: a small part of it that fails by itself, the anomaly's name, and an argument.</summary>
public sealed class Explanation
{
    internal Explanation(
        History core, bool minimal, AnomalyName name, LevelRules rules, Labels labels, List<Step> steps, List<Reliance> reliances)
    {
        (Core, IsMinimal, Anomaly, Name) = (core, minimal, name.Term, name.Plain);
        (Rules, Labels, Steps, Reliances) = (rules, labels, steps, reliances);
    }

    /// <summary>The anomaly as a stable id in Adya's and Elle's terms, such as "G2-item" or "G-single-realtime".</summary>
    public string Anomaly { get; }

    /// <summary>The anomaly in plain words, such as "write skew".</summary>
    public string Name { get; }

    /// <summary>A part of the history, with its original ids, that violates the level by itself.</summary>
    public History Core { get; }

    /// <summary>Whether nothing can be dropped from the core. False if the time for shrinking it ran out.</summary>
    public bool IsMinimal { get; }

    internal LevelRules Rules { get; }

    internal Labels Labels { get; }

    /// <summary>Empty if no argument was found.</summary>
    internal IReadOnlyList<Step> Steps { get; }

    internal IReadOnlyList<Reliance> Reliances { get; }

    internal Diagram Diagram => field ??= new(this);

    /// <summary>The explanation as the command prints it, without colour.</summary>
    public string ToText()
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        TextReport.Write(text, this, color: false);
        return text.ToString();
    }

    /// <summary>One JSON object on one line.</summary>
    public string ToJson() => JsonReport.Render(this);

    /// <summary>The core's dependency graph in Graphviz's DOT language.</summary>
    public string ToDot() => DotReport.Render(this);

    /// <summary>One page that needs no network, with the argument, the graph and a timeline.</summary>
    public string ToHtml() => HtmlReport.Render(Core.Source.Path ?? "history", [(Rules.Level, Verdict.Violated, null)], this);
}
