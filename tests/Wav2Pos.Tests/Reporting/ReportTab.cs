using System.Collections.Concurrent;
using PuppeteerSharp;
using Wav2Pos.Reporting;

namespace Wav2Pos.Tests.Reporting;

/// <summary>A saved report, open in the browser. Closing it fails the test if a script failed or anything was fetched.</summary>
internal sealed class ReportTab(IPage page) : IAsyncDisposable
{
    private readonly TempFolder folder = new();
    private readonly ConcurrentQueue<string> faults = new();

    public IPage Page => page;

    public long FileBytes => new FileInfo(folder["report.html"]).Length;

    public static Task<ReportTab> OpenAsync(Chromium browser, TrackReport report, int width = 1280) =>
        OpenAsync(browser, report.Save, width);

    public static async Task<ReportTab> OpenAsync(Chromium browser, Action<string> save, int width = 1280)
    {
        var tab = new ReportTab(await browser.NewPageAsync());
        await tab.LoadAsync(save, width);
        return tab;
    }

    public Task<T> Get<T>(string script) => page.EvaluateExpressionAsync<T>(script);

    public Task<string> Text(string selector) => Get<string>($"document.querySelector('{selector}').textContent");

    public Task Scrub(int seconds) => page.EvaluateExpressionAsync(
        $"Object.assign(document.getElementById('scrubber'), {{ value: {seconds} }}).dispatchEvent(new Event('input'))");

    /// <summary>Of the ink on a plot's picture (layer 0) or markers (1): the mean u and v in pixels, and its amount.</summary>
    public Task<double[]> Ink(string plot, int layer) => page.EvaluateFunctionAsync<double[]>("""
        (plot, layer) => {
          const canvas = document.getElementById(plot).children[layer];
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          let u = 0, v = 0, total = 0;
          for (let pixel = 0; pixel < data.length / 4; pixel++) {
            const opacity = data[4 * pixel + 3] / 255;
            u += opacity * (pixel % canvas.width);
            v += opacity * Math.floor(pixel / canvas.width);
            total += opacity;
          }
          return total ? [u / total, v / total, total] : [0, 0, 0];
        }
        """, plot, layer);

    public async ValueTask DisposeAsync()
    {
        await page.DisposeAsync();
        folder.Dispose();
        Assert.Empty(faults);
    }

    private async Task LoadAsync(Action<string> save, int width)
    {
        save(folder["report.html"]);
        string address = new Uri(folder["report.html"]).AbsoluteUri;
        page.PageError += (_, error) => faults.Enqueue(error.Message);
        page.Console += (_, entry) => AddFaultIf(entry.Message.Type == ConsoleType.Error, entry.Message.Text);
        page.Request += (_, sent) =>
            AddFaultIf(sent.Request.Url != address && sent.Request.Url.Split(':')[0] != "blob", sent.Request.Url);
        await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 1000 });
        await page.GoToAsync(address);
    }

    private void AddFaultIf(bool isFault, string text)
    {
        if (isFault)
        {
            faults.Enqueue(text);
        }
    }
}
