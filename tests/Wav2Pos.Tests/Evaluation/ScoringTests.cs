using System.Xml.Linq;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Evaluation;

public sealed class ScoringTests
{
    private static readonly double[] Times = [.. Enumerable.Range(0, 40).Select(step => step * 0.25)];

    [Fact]
    public void Errors_are_cut_at_3_m_misses_count_as_3_m_and_silence_is_not_scored()
    {
        TruthPoint[] truth = [.. Enumerable.Range(0, 5).Select(second => new TruthPoint(second, 1, default, Active: second < 4))];
        TrackPoint[] track = [Row(0, 1, 0.1), Row(1.1, 1, 0.5), Row(2, 1, 40), Row(3.2, 1, 0), Row(4, 1, 2)];

        var score = ScoreSummary.Of([new TrackScore(track, truth)]);

        Assert.Equal((4, 0.25, 0.25), (score.Instants, score.Accuracy.Value, score.Missed));
        Assert.Equal((0.1 + 0.5 + 3 + 3) / 4, score.MeanMetres.Value, 1e-9);
        Assert.Equal(1.75, score.MedianMetres, 1e-9);
        Assert.Equal(
            [0, 0.25, 0.5, 0.5],
            [score.Distribution[5], score.Distribution[20], score.Distribution[60], score.Distribution[300]]);
        Assert.Null(score.IdentitySwitches);
    }

    [Theory]
    [InlineData(1, 60)]
    [InlineData(20, 3)]
    public void Intervals_cover_the_true_mean_although_neighbouring_instants_are_alike(int takes, int seconds)
    {
        // Each value holds for a second of 50 instants. Resampling instants would cover the mean about a fifth of the time.
        var random = new Random(takes);
        (double, double)[] Take() =>
            [.. from second in Enumerable.Range(0, seconds) let value =
                random.Normal() from step in Enumerable.Range(0, 50) select (second + (step / 50.0), value)];

        int covered = Enumerable.Range(0, 100)
            .Count(_ => Bootstrap.Mean([.. Enumerable.Range(0, takes).Select(_ => Take())]) is { Low: < 0, High: > 0 });

        Assert.InRange(covered, 86, 99);
    }

    [Fact]
    public void Two_sources_that_trade_numbers_are_two_switches()
    {
        TrackScore score = Pair(time => time < 5 ? [Row(time, 1, 0), Row(time, 2, 2)] : [Row(time, 1, 2), Row(time, 2, 0)]);

        Assert.Equal((2, 0, 0.0), (score.IdentitySwitches, score.FalseTracks, score.MeanMetres));
    }

    [Fact]
    public void A_ghost_and_a_double_are_false_tracks()
    {
        TrackScore score = Pair(time => [Row(time, 1, 0), Row(time, 2, 2), Row(time, 3, 5), Row(time, 4, 0.2)]);

        Assert.Equal((0, 2), (score.IdentitySwitches, score.FalseTracks));
    }

    [Fact]
    public void Sources_that_cross_keep_their_numbers_even_when_the_other_row_is_nearer()
    {
        TruthPoint[] truth =
            [.. Times.SelectMany(time => new[] { Truth(time, 1, 0.4 * time), Truth(time, 2, 4 - (0.4 * time)) })];
        var score = new TrackScore(
            Times.SelectMany(time => new[] { Row(time, 1, (0.4 * time) + 0.2), Row(time, 2, 3.8 - (0.4 * time)) }), truth);

        Assert.Equal((0, 0), (score.IdentitySwitches, score.FalseTracks));
    }

    [Fact]
    public void Names_stay_text_in_every_output()
    {
        using var folder = new TempFolder();
        var table = new ScoreTable();
        table.Add("=cmd|<b>&x_{y}", ScoreSummary.Of([Pair(time => [Row(time, 1, 0.1)])]));

        table.Save(folder["scores.csv"]);
        table.Save(folder["scores.md"]);
        table.SavePlot(folder["errors.svg"]);

        Assert.StartsWith("\"'=cmd|<b>&x_{y}\",,all,all,80,1.0000,", File.ReadAllLines(folder["scores.csv"])[1]);
        Assert.StartsWith(@"| =cmd\|\<b>&x_{y} | 100.0 (", File.ReadAllLines(folder["scores.md"])[2]);
        Assert.Contains("=cmd|<b>&x_{y}", XDocument.Load(folder["errors.svg"]).Root!.Value.Replace("\u200B", ""));
    }

    private static TrackScore Pair(Func<double, TrackPoint[]> rows) =>
        new(Times.SelectMany(rows), Times.SelectMany(time => new[] { Truth(time, 1, 0), Truth(time, 2, 2) }));

    private static TrackPoint Row(double seconds, int source, double x) => new(seconds, source, new Point3(x, 0, 0), 1);

    private static TruthPoint Truth(double seconds, int source, double x) =>
        new(seconds, source, new Point3(x, 0, 0), Active: true);
}
