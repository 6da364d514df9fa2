using System.Globalization;
using Wav2Pos.Dsp;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Multilateration;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Multilateration;

public sealed class MultilatTests
{
    private static readonly Box Room = Box.Room(6, 5, 3);

    [Theory]
    [InlineData("arrivals-1")]
    [InlineData("arrivals-4")]
    [InlineData("arrivals-6")]
    [InlineData("arrivals-7")]
    public void Measured_arrivals_land_within_a_median_8_cm_of_the_motion_capture_path(string name)
    {
        string folder = Repository.Shared($"real/{name}");
        double[][] Numbers(string file) => [.. File.ReadLines(Path.Combine(folder, file)).Skip(1).Select(line =>
            line.Split(',')
                .Select(cell => double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : double.NaN)
                .ToArray())];
        Point3[] path = [.. Numbers("path.csv").Select(row => new Point3(row[0], row[1], row[2])).Where(point => point.IsFinite)];
        var rig = new Rig(MicrophoneArray.Load(Path.Combine(folder, "mics.csv")), new LocatorOptions());
        var ransac = new Ransac(rig);

        double[] errors = [.. Numbers("ranges.csv")
            .Select(ranges => ransac.Solve(Candidates(rig, pair =>
                [(ranges[rig.Channels[pair.First]] - ranges[rig.Channels[pair.Second]]) * rig.SamplesPerMetre])))
            .Select(found =>
                found is var (position, _) ? path.Min((position + rig.Origin).DistanceTo) : double.PositiveInfinity)];

        double median = errors.Order().ElementAt(errors.Length / 2);
        TestContext.Current.TestOutputHelper!.WriteLine($"{name}: median {100 * median:0.0} cm over {errors.Length} chirps");
        Assert.InRange(median, 0, 0.08);
    }

    [Theory]
    [InlineData(8, false, false)]
    [InlineData(6, true, false)]
    [InlineData(6, false, true)]
    [InlineData(24, false, false)]
    public void Exact_delays_among_false_peaks_give_the_exact_position(int microphones, bool knownHeight, bool emitted)
    {
        var random = new Random(microphones);
        Point3 Anywhere() => new(random.Uniform(0, 6), random.Uniform(0, 5), random.Uniform(0, 3));
        double[] errors = [.. Enumerable.Range(0, 20).Select(_ =>
        {
            Point3 source = Anywhere();
            var array = new MicrophoneArray(Enumerable.Range(0, microphones).Select(_ => Anywhere()));
            var rig = new Rig(array, new LocatorOptions { Bounds = Room, Height = knownHeight ? source.Z : null }, emitted);
            double[] arrivals = new double[rig.ChannelCount];
            rig.Arrivals(rig.ToLocal(source), arrivals);

            // The true delay is one of four candidates, at any rank, and a fifth of the pairs lack it.
            DelayCandidates candidates = Candidates(rig, pair =>
            {
                double[] lags = [.. Enumerable.Range(0, 4).Select(_ => random.Uniform(pair.MinLag, pair.MaxLag))];
                lags[random.Next(4)] = random.Chance(0.2) ? 0 : arrivals[pair.First] - arrivals[pair.Second];
                return lags;
            });
            return (new Ransac(rig).Solve(candidates)!.Value.Position + rig.Origin).DistanceTo(source);
        })];

        // A false peak within the tolerance pulls a little, which is why it is the median that is exact.
        Assert.InRange(Statistics.Quantile(errors, 0.5), 0, 0.002);
        Assert.InRange(errors.Count(error => error < 0.1), 18, 20);
    }

    [Fact]
    public void Four_microphones_in_a_plane_give_the_source_and_its_mirror_image()
    {
        var source = new Point3(1, 2, 1.5);
        Constraint From(Point3 microphone) =>
            Constraint.RangeDifference(microphone, source.DistanceTo(microphone) - source.Length);
        var found = new Point3[2];

        Assert.Equal(2, MinimalSolver.Solve(From(new(4, 0, 0)), From(new(0, 3, 0)), From(new(5, 4, 0)), found));
        Assert.All([source, source with { Z = -1.5 }], expected => Assert.InRange(found.Min(expected.DistanceTo), 0, 1e-6));
    }

    [Fact]
    public void A_walking_talker_is_followed_from_audio()
    {
        var settings = new SceneSettings { Seconds = 2, MicrophoneCount = 10, T60Seconds = 0.25, SnrDb = 25, Directivity = 0 };
        Scene scene = SceneSimulator.Simulate(
            settings, SoundLibrary.Synthetic(SyntheticSound.Speech), 3, TestContext.Current.CancellationToken);
        var options = new EvaluationOptions { Locator = new LocatorOptions { Mode = TrackingMode.Untracked, Threads = 1 } };

        ScoreSummary score = Evaluator.Run(
            [LabelledTake.FromScene("talker", scene)], LocationMethod.Multilat(), options, null,
            TestContext.Current.CancellationToken).All;

        Assert.InRange(score.MedianMetres, 0, 0.05);
    }

    private static DelayCandidates Candidates(Rig rig, Func<ChannelPair, double[]> lags)
    {
        var candidates = new DelayCandidates(rig.Layout.Pairs.Length);
        foreach ((int index, ChannelPair pair) in rig.Layout.Pairs.Index())
        {
            candidates[index].AddRange(lags(pair).Where(double.IsFinite));
        }

        return candidates;
    }
}
