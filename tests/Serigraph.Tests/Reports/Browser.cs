using Microsoft.Playwright;
using Serigraph.Tests.Support;

namespace Serigraph.Tests.Reports;

/// <summary>One headless Chromium for a class of tests: the one that SERIGRAPH_CHROMIUM names, or else the one on the PATH.</summary>
public sealed class Browser : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private IPlaywright _playwright;
    private IBrowser _chromium;

    /// <summary>Whatever a page did that an offline report must not: script errors, dialogs and requests for anything else.</summary>
    public List<string> Misdeeds { get; } = [];

    public async Task<IPage> Open(string html)
    {
        _chromium ??= await Launch();
        var page = await _chromium.NewPageAsync(new() { ViewportSize = new() { Width = 1200, Height = 800 }, Offline = true });
        var address = new Uri(_folder.Write($"{Guid.NewGuid():n}.html", html)).AbsoluteUri;
        Misdeeds.Clear();
        page.PageError += (_, error) => Misdeeds.Add(error);
        page.Console += (_, message) => Misdeeds.Add(message.Text);
        page.Dialog += (_, dialog) => Misdeeds.Add(dialog.Message);
        page.Request += (_, request) => Misdeeds.AddRange(request.Url == address ? [] : [request.Url]);
        await page.GotoAsync(address);
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        if (_chromium is not null)
            await _chromium.DisposeAsync();
        _playwright?.Dispose();
        _folder.Dispose();
    }

    private async Task<IBrowser> Launch()
    {
        var program = Environment.GetEnvironmentVariable("SERIGRAPH_CHROMIUM")
            ?? Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
                .SelectMany(folder => new[] { "chromium", "chromium-browser", "google-chrome" }.Select(name => Path.Combine(folder, name)))
                .FirstOrDefault(File.Exists);
        Assert.SkipWhen(program is null, "Chromium is not installed.");
        _playwright ??= await Playwright.CreateAsync();
        return await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = ["--disable-gpu", "--disable-quic"] });
    }
}
