using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Serigraph.Tests.Live;

internal static class Wait
{
    public static void Until(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = null)
    {
        var waited = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(2), $"Gave up waiting for {text}");
            Thread.Sleep(20);
        }
    }
}
