using Wav2Pos.Events;
using Wav2Pos.Geometry;
using Wav2Pos.Reporting;
using Wav2Pos.Tests.Events;

namespace Wav2Pos.Tests.Reporting;

public sealed class EventReportTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Markup = "</script><img src=x onerror=alert(1)>";

    [Theory]
    [InlineData(1280)]
    [InlineData(360)]
    public async Task A_click_or_a_key_chooses_a_sound_whose_spectrograms_line_up(int width)
    {
        var options = new EventOptions { KeepsClips = true, Detections = [new(0.4, 0.9, "first"), new(1.4, 1.9, Markup)] };
        OpenField field = new OpenField(16_000, 2.5, OpenField.Wood)
            .Add(0.5, new Point3(5, 30, 5), 0.1, 3000, 6000)
            .Add(1.5, new Point3(35, 5, 5), 0.1, 6000, 3000);
        var report = new EventReport("wood", field.Microphones, options);
        field.Locate(options).ForEach(report.Add);
        await using ReportTab tab = await ReportTab.OpenAsync(browser, path => report.Save(path, warnings: [Markup]), width);

        Assert.Contains("2 sounds located", await tab.Text("#summary"));
        Assert.Contains("first", await tab.Text("#description"));
        double[] place = await tab.Get<double[]>(
            "(([u, v], { x, y }) => [x + u, y + v])(map.place([35, 5]), map.element.getBoundingClientRect())");
        await tab.Page.Mouse.ClickAsync((decimal)place[0], (decimal)place[1]);
        Assert.Contains(Markup, await tab.Text("#description"));
        Assert.Contains(Markup, await tab.Text("#sounds [aria-current]"));

        // The sound reaches the microphones over 120 ms, a third of a picture. Each row's darkest pixels are in one place.
        double[] middles = await tab.Get<double[]>("""
            Array.from({ length: 6 }, (_, row) => {
              const pen = spectrograms.picture, height = (pen.canvas.height - 20) / 6, width = pen.canvas.width - 112;
              const { data } = pen.getImageData(112, row * height, width, height - 12);
              const dark =
                  Array.from({ length: data.length / 4 }, (_, pixel) => pixel).filter(pixel => data[4 * pixel + 3] > 200);
              return dark.reduce((sum, pixel) => sum + (pixel % width), 0) / dark.length / width;
            })
            """);
        Assert.InRange(middles.Max() - middles.Min(), 0, 0.03);

        await tab.Page.Keyboard.PressAsync("ArrowLeft");
        Assert.Contains("first", await tab.Text("#description"));
        Assert.InRange(await tab.Get<int>("document.documentElement.scrollWidth"), 0, width);
    }

    [Theory]
    [InlineData(0, "no sound was located · dropped: 1 taken for an echo", 0)]
    [InlineData(50_000, "50000 sounds located", 12_500)]
    public async Task No_sounds_and_very_many_both_make_a_small_page(int count, string summary, int shown)
    {
        var report = new EventReport("season", new MicrophoneArray(OpenField.Wood), new EventOptions());
        var dropped = new DropTally();
        dropped.Add(DropReason.Echo);
        for (int index = 0; index < count; index++)
        {
            var at = new Point3(index % 37, index % 41, 2);
            report.Add(new() { Seconds = index, Position = at, UncertaintyMetres = 1, ArrivalSeconds = new double?[6] });
        }

        await using ReportTab tab = await ReportTab.OpenAsync(browser, path => report.Save(path, dropped));

        Assert.Contains(summary, await tab.Text("#summary"));
        Assert.Equal(shown, await tab.Get<int>("sounds.length"));
        Assert.InRange(tab.FileBytes, 0, 3_000_000);
    }
}
