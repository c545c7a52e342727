using System.Diagnostics;

namespace Serigraph.Cli.Checking;

/// <summary>One line on a terminal that says what a long check is doing. A short check never shows it.</summary>
internal sealed class ProgressLine : IProgress<CheckProgress>, IDisposable
{
    private const string Erase = "\r\e[K";

    private readonly TextWriter _terminal;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Lock _gate = new();
    private readonly Timer _timer;
    private CheckProgress _latest;
    private bool _isShown, _isDisposed;

    public ProgressLine(TextWriter terminal, string stage)
    {
        (_terminal, _latest) = (terminal, new CheckProgress(stage, 0, 0));
        _timer = new Timer(_ => Draw(), null, TimeSpan.FromSeconds(0.7), TimeSpan.FromSeconds(0.2));
    }

    public void Report(CheckProgress value)
    {
        lock (_gate)
            _latest = value;
    }

    public void Dispose()
    {
        _timer.Dispose();
        lock (_gate)
        {
            if (_isShown && !_isDisposed)
                _terminal.Write(Erase);
            _isDisposed = true;
        }
    }

    private void Draw()
    {
        lock (_gate)
        {
            if (_isDisposed)
                return;
            var (stage, done, total) = _latest;
            var extent = total > 0 ? $" {100 * Math.Max(done, 0) / total}%" : done > 0 ? $", pass {done + 1}" : "";
            _terminal.Write($"{Erase}{_clock.Elapsed.TotalSeconds:0} s: {stage}{extent}");
            _isShown = true;
        }
    }
}
