namespace Serigraph.Solving;

/// <summary>A total order of the nodes: the pseudo-topological order of cycle detection, and the candidate answer.</summary>
internal sealed class MovableOrder
{
    public MovableOrder(int[] order)
    {
        NodeAt = order;
        Position = new int[order.Length];
        for (var position = 0; position < order.Length; position++)
            Position[order[position]] = position;
    }

    /// <summary>Called for each node that moved (later, if true), those that went furthest in that direction first.</summary>
    public Action<int, bool>? Moved { get; set; }

    public int[] NodeAt { get; }

    public int[] Position { get; }

    /// <summary>
    /// Moves some nodes, keeping their order, to just beyond the node at <paramref name="target"/>, which lies on one side of them
    /// all. The nodes in between close up, and keep their order too. Returns how many positions changed.
    /// </summary>
    public int MovePast(Span<int> nodes, int target)
    {
        var (nodeAt, position) = (NodeAt, Position);
        var step = target > position[nodes[0]] ? 1 : -1;
        foreach (ref var node in nodes)
            node = position[node] * step;
        nodes.Sort();

        var (first, taken) = (nodes[0] * step, 0);
        var free = first;
        for (var from = first; from != target + step; from += step)
        {
            var node = nodeAt[from];
            if (taken < nodes.Length && nodes[taken] * step == from)
            {
                nodes[taken++] = node;
                continue;
            }
            (nodeAt[free], position[node]) = (node, free);
            free += step;
        }
        foreach (var node in nodes)
        {
            (nodeAt[free], position[node]) = (node, free);
            free += step;
        }
        for (var index = nodes.Length - 1; index >= 0; index--)
            Moved?.Invoke(nodes[index], step > 0);
        return Math.Abs(target - first);
    }
}
