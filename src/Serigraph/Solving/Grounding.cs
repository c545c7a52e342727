using Serigraph.Polygraph;
using Serigraph.Support;

namespace Serigraph.Solving;

/// <summary>
/// When nothing is visible, a read only needs some earlier writer of its value. Committing a transaction can then only help the
/// others, so no search is needed, even with repeated values: commit whatever is ready until nothing is.
/// </summary>
internal static class Grounding
{
    private const int End = -1;

    /// <summary>Chooses the writers. Returns the order, which is complete unless some members are stuck waiting on each other.</summary>
    public static (int[] Order, List<int> Stuck) Run(KeyAccesses accesses, ExternalReads reads, KnownGraph graph, Effort effort)
    {
        var waitsFor = new int[graph.NodeCount];
        for (var node = 0; node < waitsFor.Length; node++)
            waitsFor[node] = graph.Predecessors(node).Length;

        // Linked lists: by version, the reads that wait for it; by member, the awaited versions that it writes.
        var (firstWaiting, nextWaiting) = (Buffers.Filled(accesses.VersionCount, End), new int[reads.Writers.Length]);
        for (var read = 0; read < nextWaiting.Length; read++)
        {
            var access = reads.Reads[read];
            if (access.HasSoleWriter)
                continue;
            if (access.Value == accesses.View.InitialValue(reads.Keys[read]))
            {
                reads.Writers[read] = Access.Initial;
                continue;
            }
            (nextWaiting[read], firstWaiting[access.Version]) = (firstWaiting[access.Version], read);
            waitsFor[access.Member]++;
        }
        var (firstSupplied, supplied) = (Buffers.Filled(graph.NodeCount, End), new List<(int Version, int Next)>());
        for (var key = 0; key < accesses.KeyCount; key++)
        {
            foreach (ref readonly var access in accesses[key])
            {
                if (!access.IsWrite || firstWaiting[access.Version] == End)
                    continue;
                supplied.Add((access.Version, firstSupplied[access.Member]));
                firstSupplied[access.Member] = supplied.Count - 1;
            }
        }

        var successors = new Successors(graph);
        List<int> order = [.. graph.Order.Where(node => waitsFor[node] == 0)];
        for (var done = 0; done < order.Count; done++)
        {
            effort.Poll(done);
            var node = order[done];
            foreach (var successor in successors[node])
                Release(successor);
            for (var entry = firstSupplied[node]; entry != End; entry = supplied[entry].Next)
            {
                for (ref var read = ref firstWaiting[supplied[entry].Version]; read != End; read = nextWaiting[read])
                {
                    reads.Writers[read] = node;
                    Release(reads.Reads[read].Member);
                }
            }
        }
        return ([.. order], [.. graph.Order.Where(node => waitsFor[node] > 0).Take(16)]);

        void Release(int node)
        {
            if (--waitsFor[node] == 0)
                order.Add(node);
        }
    }
}
