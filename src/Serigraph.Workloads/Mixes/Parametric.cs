namespace Serigraph.Workloads.Mixes;

/// <summary>One planned operation. A read's value is filled in when it runs.</summary>
internal record struct Step(bool IsWrite, int Key, long Value);

/// <summary>Random reads and writes of the keys from 0 up, which all start at 0.</summary>
internal sealed class Parametric : Workload
{
    private readonly Shape _shape;
    private readonly Zipf _keys;
    private readonly Zipf _values;
    private readonly Table _rows;

    public Parametric(Shape shape)
    {
        _shape = shape;
        _keys = new(shape.Keys, shape.KeySkew);
        _values = new(shape.Values, shape.ValueSkew);
        _rows = Loaded(name: null, shape.Keys, _ => 0);
    }

    public override async Task Run(ITransaction transaction, Dice dice)
    {
        var steps = new Step[_shape.Operations];
        Plan(steps, ref dice, transaction.Serials);
        foreach (var step in steps)
        {
            if (step.IsWrite)
                await transaction.Write(_rows[step.Key], step.Value);
            else
                await transaction.Read(_rows[step.Key]);
        }
    }

    public void Plan(Span<Step> steps, ref Dice dice, Serials serials)
    {
        var readOnly = _shape.Blind && dice.Percent(_shape.ReadPercent);
        foreach (ref var step in steps)
        {
            var key = _keys.Draw(ref dice);
            if (_shape.Blind ? readOnly : dice.Percent(_shape.ReadPercent))
                step = new(IsWrite: false, key, 0);
            else
                step = new(IsWrite: true, key, 1 + (Repeats(key) ? _values.Draw(ref dice) : _shape.Values + serials.Next()));
        }
    }

    // Spread evenly over the ranks, so that hot keys have the same share of repeats as cold ones.
    private bool Repeats(int key) => (long)key * _shape.RepeatPercent % 100 < _shape.RepeatPercent;
}
