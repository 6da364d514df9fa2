using System.Globalization;
using Wav2Pos.Audio;
using Wav2Pos.Audio.Decoding;
using Wav2Pos.Events;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Events;

/// <summary>Real recordings. docs/events.md credits them, and its figures for them are those that these tests write.</summary>
public sealed class FieldRecordingTests(ITestOutputHelper output)
{
    [Fact]
    public void Gunshots_are_counted_and_placed_near_their_surveyed_positions()
    {
        List<(double Error, double Radius)[]> tests = [];
        int rightCounts = 0;
        foreach (string folder in Directory.GetDirectories(Repository.Shared("field"), "shots-*"))
        {
            double[] truth = [.. File.ReadLines(Path.Combine(folder, "source.csv")).Last().Split(',').Select(Number)];
            var source = new Point3(truth[0], truth[1], truth[2]);
            var options = new EventOptions { Height = source.Z, SpeedOfSound = Acoustics.SpeedOfSoundAt(truth[4]) };
            tests.Add([.. Locate(folder, "mics.csv", options)
                .Select(shot => (shot.Position.DistanceTo(source), shot.UncertaintyMetres))]);
            rightCounts += tests[^1].Length == truth[3] ? 1 : 0;
        }

        static double Median(IEnumerable<double> values) => values.Order().ElementAt(values.Count() / 2);
        double[] errors = [.. tests.Select(rows => Median(rows.Select(row => row.Error).DefaultIfEmpty(double.MaxValue)))];
        (double Error, double Radius)[] all = [.. tests.SelectMany(rows => rows)];
        int held = all.Count(row => row.Error <= row.Radius);
        output.WriteLine(
            $"{tests.Count} tests: median {Median(errors):0.0} m, worst {errors.Max():0.0} m, {rightCounts} counts right.");
        output.WriteLine($"{all.Length} rows: {all.Count(row => row.Error <= 15)} within 15 m, {held} within their radius.");

        Assert.InRange(Median(errors), 0, 5);
        Assert.InRange(errors.Count(error => error > 15), 0, 1);
        Assert.InRange(rightCounts, 0.8 * tests.Count, tests.Count);
        Assert.InRange(held, 0.85 * all.Length, all.Length);
    }

    [Fact]
    public void Birds_are_where_locaR_puts_them()
    {
        string folder = Repository.Shared("field/birds");
        Assert.SkipWhen(Ffmpeg.Find() is null, "Needs ffmpeg, as the recordings are MP3.");
        IEnumerable<string[]> theirs = File.ReadLines(Path.Combine(folder, "locaR-results.csv")).Skip(1)
            .Select(line => line.Split(',')).OrderBy(cells => Number(cells[6]));

        List<SoundEvent> ours =
            Locate(folder, "stations.csv", new() { SpeedOfSound = Acoustics.SpeedOfSoundAt(15) }, "detections.csv");

        Assert.Equal(theirs.Select(cells => cells[10].Trim('"')), ours.Select(call => call.Label));
        double[] apart = [.. ours.Zip(theirs,
            (call, cells) => double.Hypot(call.Position.X - Number(cells[13]), call.Position.Y - Number(cells[14])))];
        output.WriteLine(string.Join(", ", apart.Select(metres => $"{metres:0.0} m")));
        Assert.All(apart, metres => Assert.InRange(metres, 0, 2.5));
    }

    [Fact]
    public void A_night_flight_call_has_the_arrivals_that_OpenSoundscape_expects_and_no_range()
    {
        SoundEvent call = Assert.Single(Locate(Repository.Shared("field/night-call"), "recorders.csv", new()));

        double[] milliseconds = [.. call.ArrivalSeconds.Select(seconds => 1000 * (seconds - call.ArrivalSeconds[0])!.Value)];
        output.WriteLine(
            $"{string.Join(", ", milliseconds.Select(one => $"{one:0.0}"))} ms, {call.Position}, {call.UncertaintyMetres:0} m");
        Assert.Equal([0, 32.5, -2, 31.6, -8.6, 24], milliseconds, (a, b) => Math.Abs(a - b) < 1);
        Assert.InRange(call.UncertaintyMetres, call.Position.Length, double.MaxValue);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static List<SoundEvent> Locate(string folder, string table, EventOptions options, string? detections = null)
    {
        var stations = MicrophoneArray.LoadStations(Path.Combine(folder, table));
        using var recording = Recording.Open(folder, new() { Microphones = stations, ReadsDates = true });
        IReadOnlyList<Detection>? listed =
            detections is null ? null : DetectionFile.Read([Path.Combine(folder, detections)], recording);
        return [.. new EventLocator(stations, options with { Detections = listed }).Locate(recording)];
    }
}
