using Serigraph.Benchmarks.Measuring;
using Serigraph.Benchmarks.Publishing;
using Serigraph.Tests.Support;

namespace Serigraph.Tests.Shipping;

public class BenchmarkTests
{
    [Fact]
    public void A_wrong_verdict_or_a_crash_is_never_timed()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux() && File.Exists("/usr/bin/time"), "GNU time is not installed.");
        var job = new Job(["echo", "yes"], output => output.StartsWith("yes", StringComparison.Ordinal));
        Assert.NotNull(Race.Alone(job with { Expected = true }).Seconds);
        Assert.Null(Race.Alone(job with { Command = ["sleep", "60"], LimitSeconds = 1 }).Seconds);
        Assert.Throws<InvalidOperationException>(() => Race.Alone(job with { Expected = false }));
        Assert.Throws<InvalidOperationException>(() => Race.Alone(new Job(["false"])));
    }

    [Fact]
    public void Results_replace_only_their_own_part_of_a_page()
    {
        using var folder = new TempFolder();
        var page = folder.Write("page.md", "before\n<!-- a -->\nold\n<!-- /a -->\nafter");
        Page.Replace(page, "a", new Section("new", new Plot("p", "size", ["one"])));
        Assert.Equal("before\n<!-- a -->\nnew\n\n![Seconds by size](images/p.svg)\n<!-- /a -->\nafter", File.ReadAllText(page));
        Assert.Contains("<svg", File.ReadAllText(folder["images/p.svg"]));
        Assert.Throws<InvalidDataException>(() => Page.Replace(page, "b", new Section("new")));
    }
}
