using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;
using Wav2Pos.Simulation;
using Wav2Pos.Tracking;

namespace Wav2Pos.Tests.Tracking;

public sealed class TrackerTests
{
    private static readonly MicrophoneArray Corners =
        new(Enumerable.Range(0, 8).Select(corner => new Point3(10 * (corner & 1), 5 * (corner & 2), 0.75 * (corner & 4))));

    private readonly Random random = new(1);

    [Theory]
    [InlineData(Tracker.OfflineLag)]
    [InlineData(Tracker.LiveLag)]
    public void Follows_2_metres_a_second_past_decoys_that_sometimes_win(int lag)
    {
        static Point3 Path(double t) => new(5 + (3 * Math.Cos(t / 1.5)), 5 + (3 * Math.Sin(t / 1.5)), 1.5);

        List<TrackPoint> rows = Track(lag, 1, 8, t =>
            t > 0.5 && random.Chance(0.25) ? [Decoy(0), Seen(Path(t), -1)] : [Seen(Path(t)), Decoy(-3)]);

        Assert.All(rows, row => Assert.InRange(row.Position.DistanceTo(Path(row.TimeSeconds)), 0, 0.15));
    }

    [Fact]
    public void Smoothing_beats_the_measurements()
    {
        static Point3 Path(double t) => new(1 + (0.5 * t), 2, 1.5);

        List<TrackPoint> rows = Track(Tracker.OfflineLag, 1, 8, t => [Seen(Path(t))]);

        // A measurement is off by 3.2 cm on average.
        Assert.InRange(rows.Average(row => row.Position.DistanceTo(Path(row.TimeSeconds))), 0, 0.02);
    }

    [Fact]
    public void Bridges_a_short_pause_but_not_a_long_one()
    {
        static Point3 Path(double t) => new(1 + (0.5 * t), 2, 1.5);

        List<TrackPoint> rows = Track(Tracker.OfflineLag, 1, 9, t =>
            t is (> 2 and < 2.8) or (> 4 and < 7) ? [] : [Seen(Path(t))]);

        IEnumerable<TrackPoint> bridged = rows.Where(row => row.TimeSeconds is > 2 and < 2.8);
        Assert.Equal(12, bridged.Count(row => row.Position.DistanceTo(Path(row.TimeSeconds)) < 0.08));
        Assert.DoesNotContain(rows, row => row.TimeSeconds is > 4.2 and < 6.8);
    }

    [Theory]
    [InlineData(Tracker.OfflineLag, 0.07)]
    [InlineData(Tracker.LiveLag, 0.3)]
    public void Finds_a_source_again_after_a_jump(int lag, double seconds)
    {
        static Point3 Path(double t) => t < 3 ? new(1, 1, 1.5) : new(4, 3, 1.2);

        List<TrackPoint> rows = Track(lag, 1, 6, t => [Seen(Path(t)), Decoy(-3)]);

        Assert.All(
            rows.Where(row => Math.Abs(row.TimeSeconds - 3) > seconds),
            row => Assert.InRange(row.Position.DistanceTo(Path(row.TimeSeconds)), 0, 0.1));
    }

    [Fact]
    public void Two_sources_keep_their_numbers_through_a_crossing_and_a_pause()
    {
        Func<double, Point3>[] paths =
        [
            t => new(1 + (0.5 * t), 1 + (0.5 * t), 1.5),
            t => new(1 + (0.5 * t), 4 - (0.25 * t), 1.5),
        ];

        // They meet at 4 s, where the search sees one peak.
        List<TrackPoint> rows = Track(Tracker.OfflineLag, 4, 12, t => t is < 0.5 or (> 3.8 and < 4.2) or (> 6 and < 10)
            ? [Seen(paths[0](t)), Decoy(-4)]
            : [Seen(paths[0](t)), Seen(paths[1](t)), Decoy(-4)]);

        Assert.Equal([1, 2], rows.Select(row => row.Source).Distinct().Order());
        Assert.All(rows, row => Assert.InRange(row.Position.DistanceTo(paths[row.Source - 1](row.TimeSeconds)), 0, 0.25));
        Assert.DoesNotContain(rows, row => row is { Source: 2, TimeSeconds: > 7.1 and < 8.9 });
    }

    [Fact]
    public void Decoys_alone_give_low_confidence() =>
        Assert.All(Track(Tracker.OfflineLag, 1, 5, _ => [Decoy(-3), Decoy(-4)]), row => Assert.InRange(row.Confidence, 0, 0.25));

    private static List<TrackPoint> Track(int lag, int sources, double seconds, Func<double, List<Proposal>> proposalsAt)
    {
        var tracker = new Tracker(new Rig(Corners, new() { Bounds = Box.Room(10, 10, 3) }), sources, lag);
        List<TrackPoint> rows = [];
        for (int frame = 0; Frame.SecondsAt(frame) < seconds; frame++)
        {
            tracker.Add(frame, proposalsAt(Frame.SecondsAt(frame)), rows);
        }

        tracker.Finish(rows);
        Assert.NotEmpty(rows);
        return rows;
    }

    private Proposal Seen(Point3 source, double logOdds = 3)
    {
        Point3 error = new Point3(random.Normal(), random.Normal(), random.Normal()) * 0.02;
        return new Proposal(source + error, Matrix3.Diagonal(0.02 * 0.02), 0, logOdds);
    }

    private Proposal Decoy(double logOdds) =>
        Seen(new Point3(random.Uniform(0, 10), random.Uniform(0, 10), random.Uniform(0, 3)), logOdds);
}
