using PuppeteerSharp;

namespace Wav2Pos.Tests.Reporting;

/// <summary>One headless browser for a class of tests: the one that WAV2POS_CHROMIUM names, or else one on PATH.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private const string Setting = "WAV2POS_CHROMIUM";
    private const int PatienceMilliseconds = 120_000;

    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];

    private IBrowser? browser;

    /// <summary>A new tab. Skips the test where there is no browser.</summary>
    public async Task<IPage> NewPageAsync()
    {
        string? program = Environment.GetEnvironmentVariable(Setting) is { Length: > 0 } named ? named
            : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
                .SelectMany(_ => Names, Path.Combine).FirstOrDefault(File.Exists);
        Assert.SkipWhen(program is null, $"Needs Chromium on PATH, or the path of a Chromium or Chrome in {Setting}.");

        // Its sandbox does not start for root.
        string[] asRoot = Environment.IsPrivilegedProcess && OperatingSystem.IsLinux() ? ["--no-sandbox"] : [];
        browser ??= await Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = program,
            Timeout = PatienceMilliseconds,
            Args =
            [
                "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                "--disable-component-update", "--disable-sync", "--host-resolver-rules=\"MAP * ~NOTFOUND\"", .. asRoot,
            ],
        });
        IPage page = await browser.NewPageAsync();
        page.DefaultTimeout = PatienceMilliseconds;
        return page;
    }

    public ValueTask DisposeAsync() => browser?.DisposeAsync() ?? default;
}
