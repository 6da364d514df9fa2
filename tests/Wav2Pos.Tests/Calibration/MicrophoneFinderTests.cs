using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Calibration;

public sealed class MicrophoneFinderTests
{
    private readonly List<string> warnings = [];

    [Fact]
    public void Unmeasured_microphones_are_found_within_their_uncertainty()
    {
        Scene scene = Walk.Moving;
        FoundMicrophones found = Find(scene, Hiding(scene, 2, 5));

        Assert.Empty(warnings);
        Assert.All([2, 5], channel => Assert.InRange(
            found.Microphones[channel].Position!.Value.DistanceTo(scene.TruePositions[channel]),
            0,
            Math.Min(0.2, 3 * found.UncertaintyMetres[channel]!.Value)));
        Assert.Equal(scene.Microphones[0], found.Microphones[0]);
        Assert.Null(found.UncertaintyMetres[0]);
        Assert.Equal(found.Microphones, found.ForTracking);
    }

    [Fact]
    public void A_source_at_rest_places_nothing_and_says_so()
    {
        Assert.Null(Find(Walk.Resting, Hiding(Walk.Resting, 2)).Microphones[2].Position);
        Assert.Contains("the source has not moved enough", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_channel_of_noise_is_not_placed()
    {
        float[][] audio = [.. Walk.Moving.Audio];
        audio[2] = new Random(1).WhiteNoise(audio[2].Length);

        Assert.Null(Find(Walk.Moving, Hiding(Walk.Moving, 2), audio: audio).Microphones[2].Position);
        Assert.StartsWith("mic3 is left out", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Four_known_positions_are_too_few()
    {
        Assert.All(Find(Walk.Moving, Hiding(Walk.Moving, 0, 1, 2, 3, 4)).UncertaintyMetres, metres => Assert.Null(metres));
        Assert.Contains("takes 5 with a position, and there are 4", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Refining_rough_positions_improves_them_and_the_track()
    {
        (Scene scene, var random) = (Walk.Moving, new Random(1));
        var rough = new MicrophoneArray(
            scene.TruePositions.Select(at => at + (new Point3(random.Normal(), random.Normal(), random.Normal()) * 0.05)));
        MicrophoneArray refined = Find(scene, rough, refine: true).Microphones;
        double Error(MicrophoneArray array) =>
            array.Zip(scene.TruePositions, (microphone, truth) => microphone.Position!.Value.DistanceTo(truth)).Average();
        double TrackError(MicrophoneArray array) => new TrackScore(
            new Locator(array, LocationMethod.SrpPhat(), new() { Bounds = scene.Room, Threads = 1 })
                .Locate(Recording.FromSamples(scene.Audio, Acoustics.SampleRate)),
            scene.Truth).MeanMetres;

        Assert.InRange(Error(refined), 0, 0.8 * Error(rough));
        Assert.InRange(TrackError(refined), 0, 0.8 * TrackError(rough));
    }

    [Fact]
    public void A_long_recording_is_thinned_to_its_liveliest_stretches_from_start_to_end()
    {
        const int Second = Acoustics.SampleRate;
        float[] samples = new float[600 * Second];
        int[] sounds = [20, 200, 340, 590];
        Array.ForEach(sounds, second => new Random(second).WhiteNoise(Second).CopyTo(samples, second * Second));

        Stretch[] excerpt = Excerpt.Read(Recording.FromSamples([samples], Second), _ => { }, CancellationToken.None);

        Assert.InRange(excerpt.Sum(stretch => stretch.Length), 48 * Second, 96 * Second);
        Assert.All(sounds, second => Assert.Contains(excerpt, stretch => Math.Abs(stretch.MiddleSeconds - second) <= 8));
        Assert.All(excerpt, stretch =>
            Assert.True(samples.AsSpan((int)stretch.Start, stretch.Length).SequenceEqual(stretch.Samples[0])));
    }

    private static MicrophoneArray Hiding(Scene scene, params int[] channels) =>
        new(scene.Microphones.Select((microphone, index) =>
            channels.Contains(index) ? microphone with { Position = null } : microphone));

    private FoundMicrophones Find(Scene scene, MicrophoneArray microphones, bool refine = false, float[][]? audio = null)
    {
        var options = new LocatorOptions { Bounds = scene.Room, Warn = warnings.Add };
        var finder = new MicrophoneFinder(microphones, LocationMethod.SrpPhat(), options) { Refine = refine };
        return finder.Find(Recording.FromSamples(audio ?? scene.Audio, Acoustics.SampleRate));
    }
}
