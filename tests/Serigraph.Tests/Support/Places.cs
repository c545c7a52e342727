namespace Serigraph.Tests.Support;

/// <summary>Where the tests find files.</summary>
internal static class Places
{
    public static string Repository { get; } = FindRepository();

    public static string InExamples(string relative) => Path.Combine(Repository, "examples", relative);

    /// <summary>A path in the unpacked corpus. Skips the calling test when there is no corpus.</summary>
    public static string InCorpus(string relative)
    {
        var corpus = Environment.GetEnvironmentVariable("SERIGRAPH_CORPUS");
        Assert.SkipWhen(string.IsNullOrEmpty(corpus), "SERIGRAPH_CORPUS does not name an unpacked corpus.");
        return Path.Combine(corpus, relative);
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Serigraph.slnx")))
            folder = folder.Parent;
        return folder.FullName;
    }
}
