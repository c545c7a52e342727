namespace Serigraph.Benchmarks.Publishing;

/// <summary>The results of one experiment.</summary>
internal sealed record Section(string Markdown, params Plot[] Plots)
{
    public Section(params Table[] tables) : this(string.Join<Table>("\n\n", tables))
    {
    }
}

/// <summary>A page of prose with a pair of comments around the results of each experiment.</summary>
internal static class Page
{
    /// <summary>Replaces one experiment's results, and writes its plots to the folder <c>images</c> beside the page.</summary>
    public static void Replace(string path, string experiment, Section section)
    {
        var (opening, closing) = ($"<!-- {experiment} -->", $"<!-- /{experiment} -->");
        if (File.ReadAllText(path).Split([opening, closing], StringSplitOptions.None) is not [var before, _, var after])
            throw new InvalidDataException($"{path} needs one {opening} and one {closing}");
        foreach (var plot in section.Plots)
        {
            var images = Directory.CreateDirectory(Path.Combine(Path.GetDirectoryName(path)!, "images"));
            File.WriteAllText(Path.Combine(images.FullName, $"{plot.Name}.svg"), plot.ToSvg());
        }
        var links = string.Concat(section.Plots.Select(plot => $"\n![Seconds by {plot.Parameter}](images/{plot.Name}.svg)"));
        File.WriteAllText(path, $"{before}{opening}\n{section.Markdown}\n{links}\n{closing}{after}");
    }
}
