namespace Serigraph.Workloads.Mixes;

/// <summary>One planned operation. A read's value is filled in when it runs.</summary>
internal record struct Step(bool IsWrite, int Key, long Value);

/// <summary>Random reads and writes of the keys from 0 up, which all start at 0.</summary>
internal sealed class Parametric(Shape shape)
{
    private readonly Zipf _keys = new(shape.Keys, shape.KeySkew);
    private readonly Zipf _values = new(shape.Values, shape.ValueSkew);

    /// <summary>Fills in one transaction, and counts the session's writes of values that must not repeat.</summary>
    public void Plan(Span<Step> steps, ref Dice dice, int session, ref long uniqueWrites)
    {
        var readOnly = shape.Blind && dice.Percent(shape.ReadPercent);
        foreach (ref var step in steps)
        {
            var key = _keys.Draw(ref dice);
            if (shape.Blind ? readOnly : dice.Percent(shape.ReadPercent))
                step = new(IsWrite: false, key, 0);
            else if (Repeats(key))
                step = new(IsWrite: true, key, 1 + _values.Draw(ref dice));
            else
                step = new(IsWrite: true, key, 1L + shape.Values + uniqueWrites++ * shape.Sessions + session);
        }
    }

    // Spread evenly over the ranks, so that hot keys have the same share of repeats as cold ones.
    private bool Repeats(int key) => (long)key * shape.RepeatPercent % 100 < shape.RepeatPercent;
}
