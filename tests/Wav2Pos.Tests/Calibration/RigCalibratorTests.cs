using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;
using Wav2Pos.Reporting;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Calibration;

public sealed class RigCalibratorTests : IDisposable
{
    private readonly TempFolder temp = new();
    private readonly List<string> warnings = [], notes = [];

    private static Scene Tour => Walk.Tour;

    public void Dispose() => temp.Dispose();

    [Fact]
    public void Without_positions_the_shape_and_polarity_are_found_in_an_upright_frame()
    {
        float[][] audio = [.. Tour.Audio];
        audio[5] = Array.ConvertAll(audio[5], sample => -sample);

        FoundMicrophones found = Calibrate(audio);

        Assert.True(found.IsComplete);
        Assert.Equal([5], Enumerable.Range(0, 8).Where(channel => found.Microphones[channel].IsInverted));
        RigidMotion motion = AssertShape(found, Tour.TruePositions, 0.06);
        Assert.InRange(Math.Abs(motion.Turn.Z.Z), 0.95, 1.001);
        Assert.All(found.Microphones, microphone => Assert.True(microphone.Position is { X: > -0.1, Y: > -0.1, Z: > -0.1 }));
        Assert.Contains("mirror image", Assert.Single(notes), StringComparison.Ordinal);
    }

    [Fact]
    public void Free_clocks_are_found_and_good_positions_stay()
    {
        Array.ForEach([.. Tour.Recordings.Index()], one => WavFile.Write(temp[$"mic{one.Index + 1}.wav"], [one.Item.Audio]));

        FoundMicrophones found = Calibrate(temp.Path, Tour.Microphones, freeClocks: true);

        Assert.True(found.IsComplete);
        Assert.Equal(Tour.Microphones.Select(one => one.Position), found.Microphones.Select(one => one.Position));
        Assert.All(found.Microphones.Zip(Tour.Recordings), pair =>
        {
            Assert.Equal(pair.Second.OffsetSeconds, pair.First.Clock!.Value.OffsetSeconds, 3e-4);
            Assert.Equal(pair.Second.DriftPpm, pair.First.Clock!.Value.DriftPpm, 25.0);
        });
    }

    [Fact]
    public void Stereo_phones_get_their_drift_from_both_ends_of_a_long_take()
    {
        // Dropping one sample in 5,000 is a clock that runs 200 ppm slow, and so 40 ms by the second walk.
        foreach ((int channel, float[] walk) in Tour.Audio.Index())
        {
            float[] take = [.. walk, .. new float[190 * Acoustics.SampleRate], .. walk];
            take = channel == 2 ? [.. take.Where((_, n) => n % 5000 != 2500)] : take;
            WavFile.Write(temp[$"phone {channel + 1}.wav"], channel == 4 ? [take, take] : [take]);
        }

        FoundMicrophones found = Calibrate(temp.Path, null, freeClocks: true);

        Assert.Equal("phone 5", found.Microphones[4].Name);
        Assert.Equal(8, found.Microphones.Count);
        Assert.Equal(-200, found.Microphones[2].Clock!.Value.DriftPpm, 0.5);
    }

    [Fact]
    public void One_wrong_position_is_corrected_without_turning_the_frame()
    {
        Point3[] stated = [.. Tour.TruePositions];
        stated[3] += new Point3(0.5, -0.4, 0.3);

        FoundMicrophones found = Calibrate(Tour.Audio, new MicrophoneArray(stated));

        Assert.All(found.Microphones.Zip(Tour.TruePositions), pair =>
            Assert.InRange(pair.First.Position!.Value.DistanceTo(pair.Second), 0, 0.08));
    }

    [Fact]
    public void Rough_positions_fix_the_frame_and_their_uncertainty_is_honest()
    {
        var random = new Random(1);
        var rough = new MicrophoneArray(
            Tour.TruePositions.Select(at => at + (new Point3(random.Normal(), random.Normal(), random.Normal()) * 0.12)));

        FoundMicrophones found = Calibrate(Tour.Audio, rough);

        AssertShape(found, Tour.TruePositions, 0.06);
        Assert.All(Enumerable.Range(0, 8), channel => Assert.InRange(
            found.Microphones[channel].Position!.Value.DistanceTo(Tour.TruePositions[channel]),
            0,
            2 * found.UncertaintyMetres[channel]!.Value));
    }

    [Fact]
    public void Three_positions_fix_the_frame_but_for_its_mirror_image()
    {
        var some = new MicrophoneArray(Tour.Microphones.Select((one, index) => index < 3 ? one : one with { Position = null }));

        FoundMicrophones found = Calibrate(Tour.Audio, some);

        AssertShape(found, Tour.TruePositions, 0.06);
        Assert.All([0, 1, 2], one =>
            Assert.InRange(found.Microphones[one].Position!.Value.DistanceTo(some[one].Position!.Value), 0, 0.1));
        Assert.Contains("mirror image", notes[^1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("at rest", "has not moved")]
    [InlineData("straight", "straight line")]
    [InlineData("few", "5 microphones are too few")]
    [InlineData("noise", "undetermined")]
    public void What_cannot_fix_a_rig_leaves_it_empty_and_says_why(string kind, string reason)
    {
        FoundMicrophones found = Calibrate(kind switch
        {
            "at rest" => Walk.Resting.Audio,
            "straight" => StraightWalk(),
            "few" => Tour.Audio[..5],
            _ => [.. Enumerable.Range(0, 8).Select(seed => new Random(seed).WhiteNoise(60_000).Select(x => x / 8).ToArray())],
        });

        Assert.False(found.IsComplete);
        Assert.All(found.Microphones, microphone => Assert.Null(microphone.Position));
        Assert.Contains(warnings, warning => warning.Contains(reason, StringComparison.Ordinal));
    }

    [Fact]
    public void Free_clocks_need_several_files()
    {
        WavFile.Write(temp["all.wav"], Walk.Resting.Audio);
        Refusal.Says(() => Calibrate(temp["all.wav"], null, freeClocks: true), "all.wav is one file");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(7)]
    public void Real_arrival_times_give_the_measured_microphones(int take)
    {
        string folder = Repository.Shared($"real/arrivals-{take}");
        MicrophoneArray measured = MicrophoneArray.Load($"{folder}/mics.csv");
        var unknown = RigModel.Of(measured, 343.27, ChannelModel.Unknown).Without(Enumerable.Range(0, measured.Count));

        // The chirps' times are not given, so they are set too far apart for a smooth path to matter.
        Sound SoundOf(string line, int index)
        {
            double[] metres =
                Array.ConvertAll(line.Split(','), cell => double.TryParse(cell, out double value) ? value : double.NaN);
            return new Sound(
                10 * index,
                Array.ConvertAll(metres, range => double.IsFinite(range) ? range * unknown.SamplesPerMetre : 0),
                Array.ConvertAll(metres, range => double.IsFinite(range) ? 1.0 : 0));
        }

        var arrivals = new Arrivals([.. File.ReadLines($"{folder}/ranges.csv").Skip(1).Select(SoundOf)], lateShare: 0.6);
        RigModel found = ColdStart.Fit(arrivals, unknown, space: null, new Random(1)).Model;

        double error = found.ShapeErrors(RigModel.Of(measured, 343.27, ChannelModel.Measured)).Average();
        TestContext.Current.TestOutputHelper!.WriteLine($"{100 * error:0.0} cm");
        Assert.InRange(error, 0, 0.07);
    }

    [Fact]
    public void The_report_shows_clocks_and_keeps_names_as_text()
    {
        var microphones = new MicrophoneArray(
            [new Microphone("<b>", new Point3(1, 2, 3)) { Clock = new RecorderClock(-1.5, 42) }, new Microphone("lost", null)]);

        CalibrationReport.Save(temp["rig.html"], "rig", new FoundMicrophones(microphones, [0.031, null], microphones));

        string page = File.ReadAllText(temp["rig.html"]);
        Assert.Matches("<td>&lt;b&gt;</td><td>3.1 <svg.*<td>-1.5000 <svg.*<td>42.0 <svg", page);
        Assert.DoesNotContain("<b>", page, StringComparison.Ordinal);
    }

    private static RigidMotion AssertShape(FoundMicrophones found, IReadOnlyList<Point3> truth, double meanMetres)
    {
        (Point3 Found, Point3 True)[] pairs = [.. found.Microphones.Select(microphone => microphone.Position!.Value).Zip(truth)];
        var motion = RigidMotion.Between(pairs);
        Assert.InRange(pairs.Average(pair => motion.Apply(pair.Found).DistanceTo(pair.True)), 0, meanMetres);
        return motion;
    }

    /// <summary>Bursts of noise in open air, from places along a line and back.</summary>
    private static float[][] StraightWalk()
    {
        const int Bursts = 60, Spacing = 2400;
        float[][] audio = [.. Tour.TruePositions.Select((_, seed) =>
            Array.ConvertAll(new Random(seed).WhiteNoise((Bursts + 1) * Spacing), sample => 0.002f * sample))];
        for (int burst = 0; burst < Bursts; burst++)
        {
            var source = new Point3(0.5 + (0.11 * Math.Abs(burst - (Bursts / 2))), 2, 1.5);
            float[] sound = new Random(100 + burst).WhiteNoise(Spacing / 2);
            foreach ((float[] channel, Point3 microphone) in audio.Zip(Tour.TruePositions))
            {
                int start = (burst * Spacing) + (int)Math.Round(source.DistanceTo(microphone) * Acoustics.SampleRate / 343);
                Array.ForEach([.. sound.Index()], sample => channel[start + sample.Index] += 0.1f * sample.Item);
            }
        }

        return audio;
    }

    private FoundMicrophones Calibrate(float[][] audio, MicrophoneArray? microphones = null)
    {
        WavFile.Write(temp["audio.wav"], audio);
        return Calibrate(temp["audio.wav"], microphones, freeClocks: false);
    }

    private FoundMicrophones Calibrate(string path, MicrophoneArray? microphones, bool freeClocks) =>
        new RigCalibrator(DelayModel.GccPhat, new() { Warn = warnings.Add }) { FreeClocks = freeClocks }
            .Calibrate([path], new() { Microphones = microphones, Note = notes.Add });
}
