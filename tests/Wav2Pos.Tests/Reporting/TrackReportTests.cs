using Wav2Pos.Reporting;

namespace Wav2Pos.Tests.Reporting;

public sealed class TrackReportTests
{
    [Fact]
    public void Rows_past_the_limit_are_left_out_with_a_warning()
    {
        string page = Saved(Walk.Report([new(1, 1, default, 1), new(TrackReport.MaxSeconds + 1, 1, default, 1)]));
        Assert.Contains("\"time\":[1000]", page);
        Assert.Contains("only the first 4 hours", page);
    }

    [Fact]
    public void Audio_past_the_limit_is_left_out()
    {
        var soundtrack = new Soundtrack(channelCount: 1, maxSeconds: 2);
        soundtrack.Add([new float[3 * Acoustics.SampleRate]], 0, 3 * Acoustics.SampleRate);
        Assert.Equal((2, true), (soundtrack.Seconds, soundtrack.IsCut));
    }

    [Fact]
    public void A_truth_on_another_clock_gives_a_warning_and_no_score()
    {
        string page = Saved(Walk.Report(Walk.Rows(2), [new(1.7e9, 1, default, true), new(1.7e9 + 1, 1, default, true)]));
        Assert.Contains("No row of the truth lies within", page);
        Assert.DoesNotContain("\"score\":", page);
    }

    private static string Saved(TrackReport report)
    {
        using var folder = new TempFolder();
        report.Save(folder["report.html"]);
        return File.ReadAllText(folder["report.html"]);
    }
}
