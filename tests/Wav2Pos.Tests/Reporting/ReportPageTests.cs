using PuppeteerSharp;
using Wav2Pos.Geometry;
using Wav2Pos.Reporting;

namespace Wav2Pos.Tests.Reporting;

public sealed class ReportPageTests(Chromium browser) : IClassFixture<Chromium>
{
    [Theory]
    [InlineData(1280, 0, "x 4.00, y 3.00, z 2.00 m")]
    [InlineData(360, 6_200_000, "x 6200004.00, y 6200003.00, z 2.00 m")]
    public async Task The_scrubber_moves_the_marker_by_one_scale_along_every_axis(int width, double far, string readout)
    {
        var origin = new Point3(far, far, 0);
        await using ReportTab tab = await ReportTab.OpenAsync(browser, Walk.Report(Walk.Rows(8, origin), origin: origin), width);
        (double[] above, double[] side) = (await tab.Ink("above", 1), await tab.Ink("side", 1));
        await tab.Scrub(4);
        (double[] aboveLater, double[] sideLater) = (await tab.Ink("above", 1), await tab.Ink("side", 1));

        double pixelsPerMetre = (aboveLater[0] - above[0]) / 2;
        Assert.InRange(6 * pixelsPerMetre, 0.35 * width, width);
        Assert.Equal(2 * pixelsPerMetre, above[1] - aboveLater[1], tolerance: 0.5);
        Assert.Equal(1 * pixelsPerMetre, side[1] - sideLater[1], tolerance: 0.5);
        Assert.Equal(aboveLater[0], sideLater[0], tolerance: 0.5);
        Assert.Contains(readout, await tab.Text("#readout"));
        Assert.InRange(await tab.Get<int>("document.documentElement.scrollWidth"), 0, width);
    }

    [Fact]
    public async Task A_steady_source_is_drawn_and_counted()
    {
        TrackReport withFan = Walk.Report([]);
        withFan.AddSteadySource(new Point3(3, 2, 1));
        await using ReportTab plain = await ReportTab.OpenAsync(browser, Walk.Report([]));
        double inkWithout = (await plain.Ink("above", 0))[2];
        await using ReportTab tab = await ReportTab.OpenAsync(browser, withFan);

        Assert.Contains("1 steady source", await tab.Text("#summary"));
        Assert.True((await tab.Ink("above", 0))[2] > inkWithout);
        Assert.False(await tab.Get<bool>("document.getElementById('legend-steady').hidden"));
    }

    [Fact]
    public async Task An_unsure_track_is_fainter_and_an_empty_one_says_so()
    {
        async Task<double> Ink(IEnumerable<TrackPoint> track, string summary)
        {
            await using ReportTab tab = await ReportTab.OpenAsync(browser, Walk.Report(track));
            Assert.Contains(summary, await tab.Text("#summary"));
            return (await tab.Ink("above", 0))[2];
        }

        double none = await Ink([], "no source was found");
        double unsure = await Ink(Walk.Rows(8, confidence: 0.1), "1 source");
        double sure = await Ink(Walk.Rows(8, confidence: 1), "1 source");
        Assert.InRange((unsure - none) / (sure - none), 0.05, 0.4);
    }

    [Fact]
    public async Task The_keyboard_turns_the_room_steps_the_time_and_plays_the_audio()
    {
        float[] tone = [.. Enumerable.Range(0, 8 * Acoustics.SampleRate).Select(index => MathF.Sin(0.2f * index))];
        await using ReportTab tab = await ReportTab.OpenAsync(browser, Walk.Report(Walk.Rows(8)).Hearing(tone));
        double[] before = await tab.Ink("orbit", 1);
        await Press(tab, "Tab", "ArrowRight", "ArrowRight");
        Assert.NotEqual(before[0], (await tab.Ink("orbit", 1))[0], tolerance: 3);

        await tab.Scrub(4);
        await tab.Page.FocusAsync("#scrubber");
        await Press(tab, "ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight");
        Assert.Equal("0:04.4 / 0:08.0", await tab.Text("#clock"));

        await tab.Page.EvaluateExpressionAsync("""
            document.querySelector("audio").ontimeupdate = ({ target }) => (window.firstHeard ??= target.currentTime)
            """);
        await Press(tab, "Space");
        await tab.Page.WaitForExpressionAsync("document.getElementById('scrubber').valueAsNumber > 4.6 && window.firstHeard");
        Assert.InRange(await tab.Get<double>("window.firstHeard"), 4.39, 8);
    }

    [Fact]
    public async Task The_browser_decodes_a_live_microphone_audibly_and_on_time()
    {
        // Very quiet, with an offset, and longer than one stretch of gain. A burst is centred on 31 s.
        float[] signal = [.. Enumerable.Range(0, 500_123).Select(index =>
            0.01f + (1e-4f * MathF.Sin(0.3f * (index - 496_000)) * MathF.Exp(-MathF.Pow((index - 496_000) / 200f, 2))))];
        signal[0] += 1e-5f;
        await using ReportTab tab = await ReportTab.OpenAsync(browser, Walk.Report([]).Hearing(signal));
        double[] heard = await tab.Get<double[]>("""
            (async () => {
              const bytes = Uint8Array.from(atob(document.getElementById("audio").textContent), letter => letter.charCodeAt(0));
              const samples = (await new OfflineAudioContext(1, 1, 48000).decodeAudioData(bytes.buffer)).getChannelData(0);
              let energy = 0, moment = 0, peak = 0;
              for (let index = 30.5 * 48000; index < samples.length; index++) {
                energy += samples[index] ** 2;
                moment += index * samples[index] ** 2;
                peak = Math.max(peak, samples[index]);
              }
              return [samples.length / 48000, moment / energy / 48000, peak];
            })()
            """);
        Assert.Equal(signal.Length / 16_000.0, heard[0], tolerance: 0.001);
        Assert.Equal(31, heard[1], tolerance: 0.002);
        Assert.InRange(heard[2], 0.6, 1);
        Assert.Equal("Audio of mic3", await tab.Text("#heard"));
    }

    [Fact]
    public async Task Names_and_warnings_stay_text_and_estimates_are_marked()
    {
        const string Name = "</script></title><b id=bold>&amp; \"å\" {{audio}} <!--";
        Microphone[] given = [new(Name, Walk.Corners[0]), new("found", null), new("lost", null), new("rough", new(2, 2, 2))];
        var report = new TrackReport(Name, new MicrophoneArray(given));
        report.Warn(Name);
        Microphone[] found = [given[0], new("found", new(1, 2, 3)), given[2], new("rough", new(2.1, 2, 2))];
        report.ShowEstimated(new MicrophoneArray(found), [null, 0.05, null, null]);

        await using ReportTab tab = await ReportTab.OpenAsync(browser, report);
        Assert.True(await tab.Get<bool>("document.getElementById('bold') === null"));
        Assert.Equal([Name, Name], [await tab.Text("h1"), await tab.Text("#warnings li")]);
        Assert.Equal($"{Name} · Wav2Pos", await tab.Page.GetTitleAsync());
        Assert.Equal(
            [
                $"{Name}|0.200|0.200|2.500|given", "found|1.000|2.000|3.000|estimated, ± 5.0 cm", "lost||||unknown",
                "rough|2.100|2.000|2.000|estimated",
            ],
            await tab.Get<string[]>(
                "[...document.querySelectorAll('tbody tr')].map(row => [...row.cells].map(cell => cell.textContent).join('|'))"));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task The_error_is_shown_whether_track_and_truth_have_one_row_or_many(bool isStatic, bool truthRests)
    {
        TrackPoint[] rows = [.. Walk.Rows(2).Select(row => row with { Position = new(2, 2, 1) })];
        TruthPoint[] truth = [.. rows.Select(row => new TruthPoint(row.TimeSeconds, 1, new(2.03, 2.04, 1), Active: true))];
        TrackingMode mode = isStatic ? TrackingMode.Static : TrackingMode.Tracked;
        TrackReport report = Walk.Report(isStatic ? [rows[^1]] : rows, truthRests ? [truth[0]] : truth, mode);
        await using ReportTab tab = await ReportTab.OpenAsync(browser, report);
        Assert.Contains("Mean error5.0 cmMedian error5.0 cmWithin 30 cm100.0 %", await tab.Text("#figures"));
    }

    [Fact]
    public async Task An_hour_of_two_sources_is_small_and_can_be_narrowed_to_one_source_and_a_moment()
    {
        TrackReport report = Walk.Report([.. Walk.Rows(3600), .. Walk.Rows(3600, new Point3(1, 0, 0), source: 2)]);
        await using ReportTab tab = await ReportTab.OpenAsync(browser, report);
        Assert.InRange(tab.FileBytes, 0, 2_000_000);
        await tab.Scrub(3204);
        Assert.Matches("1: x 4.00.*2: x 5.00", await tab.Text("#readout"));

        await tab.Page.SelectAsync("#source", "2");
        await Press(tab, "+", "+", "+", "+");
        Assert.StartsWith("2: x 5.00", await tab.Text("#readout"));
        Assert.Equal(3600 / 81.0, await tab.Get<double>("shown.to - shown.from"), tolerance: 0.01);
    }

    [Fact]
    public async Task The_plots_follow_a_change_to_dark_colours()
    {
        await using ReportTab tab = await ReportTab.OpenAsync(browser, Walk.Report(Walk.Rows(8)));
        const string Picture = "document.querySelector('#above canvas').toDataURL()";
        await tab.Page.EvaluateExpressionAsync($"window.light = {Picture}");
        await tab.Page.EmulateMediaFeaturesAsync([new() { MediaFeature = MediaFeature.PrefersColorScheme, Value = "dark" }]);
        await tab.Page.WaitForExpressionAsync($"window.light !== {Picture}");
        Assert.Equal("rgb(16, 19, 24)", await tab.Get<string>("getComputedStyle(document.body).backgroundColor"));
    }

    private static async Task Press(ReportTab tab, params string[] keys)
    {
        foreach (string key in keys)
        {
            await tab.Page.Keyboard.PressAsync(key);
        }
    }
}
