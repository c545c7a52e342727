using System.Runtime.CompilerServices;

namespace Serigraph.Histories;

/// <summary>Numbers codes of a <see cref="ValueTable"/> from 0 in the order in which they first appear.</summary>
internal sealed class NameIndex
{
    private const int DirectLimit = 1 << 22;

    // Each holds a number plus 1, or 0 for a code not yet seen. Negative codes are dense; others are mostly small.
    private int[] _ofSmall = [];
    private int[] _ofNegative = [];
    private Dictionary<int, int>? _ofLarge;
    private int[] _names = [];

    public int Count { get; private set; }

    public int this[int number] => _names[number];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NumberOf(int code)
    {
        var table = code >= 0 ? _ofSmall : _ofNegative;
        var at = code ^ (code >> 31);
        return (uint)at < (uint)table.Length && table[at] != 0 ? table[at] - 1 : FindOrAdd(code);
    }

    public int[] ToArray() => _names[..Count];

    private int FindOrAdd(int code)
    {
        if (code >= DirectLimit)
        {
            _ofLarge ??= [];
            if (_ofLarge.TryGetValue(code, out var known))
                return known;
            _ofLarge[code] = Count;
        }
        else
        {
            ref var table = ref code >= 0 ? ref _ofSmall : ref _ofNegative;
            var at = code ^ (code >> 31);
            if (at >= table.Length)
                Array.Resize(ref table, Math.Max(at + 256, table.Length * 2));
            table[at] = Count + 1;
        }
        if (Count == _names.Length)
            Growth.Double(ref _names, Count);
        _names[Count] = code;
        return Count++;
    }
}
