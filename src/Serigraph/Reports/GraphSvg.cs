using System.Drawing;
using System.Numerics;
using Serigraph.Explaining;
using static System.FormattableString;

namespace Serigraph.Reports;

/// <summary>Draws the graph with its nodes round an ellipse, where a cycle looks like one.</summary>
internal static class GraphSvg
{
    private const int MaxCharacters = 26;
    private const float CharacterWidth = 7.9f;
    private const float LineHeight = 19;
    private const float Padding = 10;
    private const float Bend = 52;
    private const int Samples = 200;

    public static string Render(Diagram diagram, Markup markup)
    {
        var boxes = Place(diagram.Nodes, Seats(diagram));
        var hasCycle = diagram.Edges.Exists(edge => edge.Steps.Any(step => step.Kind == StepKind.Contradiction));
        var taken = boxes.ToList();
        var (lines, captions) = (new List<string>(), new List<string>());
        foreach (var bundle in diagram.Edges.GroupBy(edge => (Math.Min(edge.From, edge.To), Math.Max(edge.From, edge.To))))
        {
            foreach (var (rank, edge) in bundle.OrderBy(edge => edge.From).Index())
            {
                // Edges between the same two nodes fan out to either side of the straight line.
                var bend = (rank - ((bundle.Count() - 1) / 2f)) * 2 * Bend * (edge.From < edge.To ? 1 : -1);
                var curve = Curve(boxes[edge.From], boxes[edge.To], bend);
                var style = (edge.IsSupposed ? " supposed" : "") + (hasCycle && IsAside(edge) ? " aside" : "");
                var attributes = $"class=\"edge {Diagram.NameOf(edge.Kind)}{style}\" {Markup.StepsOf(edge.Steps)}";
                lines.Add($"<g {attributes}>{Arrow(curve)}</g>");
                captions.Add($"<g {attributes}>{Caption(edge, curve, taken)}</g>");
            }
        }
        var nodes = diagram.Nodes.Select((node, index) => Box(node, boxes[index], markup));
        var frame = RectangleF.Inflate(taken.Aggregate(RectangleF.Union), Padding, Padding);
        return Invariant($"<svg id=\"graph\" viewBox=\"{frame.X:0} {frame.Y:0} {frame.Width:0} {frame.Height:0}\"")
            + Invariant($" width=\"{frame.Width:0}\" role=\"img\" aria-label=\"The dependency graph that the argument describes\">\n")
            + string.Join('\n', [.. lines, .. nodes, .. captions]) + "\n</svg>";
    }

    /// <summary>An edge that only rules out sources stays in the background until its step is picked.</summary>
    private static bool IsAside(Diagram.Edge edge) => edge.Steps.All(step => step.Kind == StepKind.Exclusion);

    /// <summary>By node, its place on the ellipse. Nodes swap places while that shortens, and so untangles, the edges.</summary>
    private static int[] Seats(Diagram diagram)
    {
        int[] seats = [.. Enumerable.Range(0, diagram.Nodes.Count)];
        double Length() => diagram.Edges.Select(edge => Math.Abs(seats[edge.From] - seats[edge.To]))
            .Sum(apart => Math.Pow(Math.Min(apart, seats.Length - apart), 2));

        for (var (shortest, before) = (Length(), double.MaxValue); shortest < before;)
        {
            before = shortest;
            foreach (var (a, b) in from a in Enumerable.Range(0, seats.Length) from b in Enumerable.Range(0, a) select (a, b))
            {
                (seats[a], seats[b]) = (seats[b], seats[a]);
                if (Length() < shortest)
                    shortest = Length();
                else
                    (seats[a], seats[b]) = (seats[b], seats[a]);
            }
        }
        return seats;
    }

    private static RectangleF[] Place(List<Diagram.Node> nodes, int[] seats)
    {
        var sizes = nodes.ConvertAll(node => new SizeF(
            (node.Lines.Select(line => line.Text).Append(node.Title).Max(text => Fit(text).Length) * CharacterWidth) + (2 * Padding),
            ((node.Lines.Count + 1) * LineHeight) + Padding));
        var spacing = nodes.Count == 1 ? 0 : 0.5f / MathF.Sin(MathF.PI / nodes.Count);
        var gap = nodes.Count <= 4 ? new Vector2(190, 160) : new Vector2(90, 90);
        var radius = (new Vector2(sizes.Max(size => size.Width), sizes.Max(size => size.Height)) + gap) * spacing;
        return [.. sizes.Select((size, index) =>
        {
            // Clockwise, from the left or, where that puts two nodes at the top, from the top left.
            var first = nodes.Count <= 2 ? 0 : (MathF.PI / 2) - (MathF.PI / nodes.Count);
            var (sin, cos) = MathF.SinCos(first + (2 * MathF.PI * seats[index] / nodes.Count));
            return new RectangleF(new PointF((-cos * radius.X) - (size.Width / 2), (-sin * radius.Y) - (size.Height / 2)), size);
        })];
    }

    /// <summary>Points of a parabola between two boxes' centres, less those inside the boxes.</summary>
    private static Vector2[] Curve(RectangleF from, RectangleF to, float bend)
    {
        var (start, end) = (Centre(from), Centre(to));
        var along = Vector2.Normalize(end - start);
        var control = ((start + end) / 2) + (new Vector2(along.Y, -along.X) * -bend);
        var (fromZone, toZone) = (RectangleF.Inflate(from, 3, 3), RectangleF.Inflate(to, 5, 5));
        var points = Enumerable.Range(0, Samples + 1).Select(sample => (float)sample / Samples)
            .Select(t => Vector2.Lerp(Vector2.Lerp(start, control, t), Vector2.Lerp(control, end, t), t))
            .Where(point => !fromZone.Contains(new PointF(point)) && !toZone.Contains(new PointF(point))).ToArray();
        return points.Length >= 3 ? points : [start, control, end];
    }

    private static string Arrow(Vector2[] curve)
    {
        var (start, tip) = (curve[0], curve[^1]);
        var control = (2 * curve[curve.Length / 2]) - ((start + tip) / 2);
        var back = Vector2.Normalize(curve[^3] - tip) * 12;
        var side = new Vector2(back.Y, -back.X) * 0.4f;
        return $"<path d=\"M{At(start)} Q{At(control)} {At(tip + (back / 2))}\"/>"
            + $"<polygon points=\"{At(tip)} {At(tip + back + side)} {At(tip + back - side)}\"/>";
    }

    /// <summary>Sits as near the middle of its edge as it can without covering a node or another caption.</summary>
    private static string Caption(Diagram.Edge edge, Vector2[] curve, List<RectangleF> taken)
    {
        var text = Fit($"{edge.Steps[0].Number}. {edge.Caption}");
        var size = new SizeF((text.Length * CharacterWidth) + Padding, LineHeight + 2);
        var spots = curve.Index().OrderBy(point => Math.Abs(point.Index - (curve.Length / 2)))
            .Select(point => new RectangleF(new PointF(point.Item) - (size / 2), size)).ToList();
        var spot = spots.FirstOrDefault(each => !taken.Exists(each.IntersectsWith), spots[0]);
        taken.Add(RectangleF.Inflate(spot, 2, 2));
        return Rectangle(spot) + Invariant($"<text x=\"{Centre(spot).X:0}\" y=\"{spot.Y + 15:0}\">{Markup.Text(text)}</text>");
    }

    private static string Box(Diagram.Node node, RectangleF box, Markup markup)
    {
        string Line(int row, string text, string attributes = "") =>
            Invariant($"<text x=\"{box.X + Padding:0}\" y=\"{box.Y + ((row + 1) * LineHeight):0}\" {attributes}>")
            + $"{Markup.Text(Fit(text))}</text>";
        string Marker(int row) => Rectangle(new(box.X + 5, box.Y + (row * LineHeight) + 5, box.Width - 10, LineHeight - 1));

        var stack = node.Members.Length > 1 ? Rectangle(box with { X = box.X + 4, Y = box.Y + 4 }) : "";
        var lines = node.Lines.Select((line, row) => line.Operation is not { } op
            ? Line(row + 1, line.Text, "class=\"quiet\"")
            : $"<g class=\"op\" {markup.StepsOf(op)}>{Marker(row + 1)}{Line(row + 1, line.Text)}</g>");
        return $"<g class=\"node\" {markup.StepsOf(node.Members)}>{stack}{Rectangle(box)}"
            + $"{Line(0, node.Title, "class=\"title\"")}{string.Concat(lines)}</g>";
    }

    private static string Rectangle(RectangleF box) =>
        Invariant($"<rect x=\"{box.X:0}\" y=\"{box.Y:0}\" width=\"{box.Width:0}\" height=\"{box.Height:0}\" rx=\"6\"/>");

    private static string Fit(string text) => Labels.Clip(TerminalText.Escape(text), MaxCharacters);

    private static string At(Vector2 point) => Invariant($"{point.X:0.#},{point.Y:0.#}");

    private static Vector2 Centre(RectangleF box) => new(box.X + (box.Width / 2), box.Y + (box.Height / 2));
}
