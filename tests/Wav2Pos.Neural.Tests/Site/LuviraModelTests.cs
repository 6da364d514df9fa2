using System.Numerics.Tensors;
using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Site;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Tests.Site;

/// <summary>The embedded site model, on a scene that it has not met.</summary>
public sealed class LuviraModelTests : TorchTest
{
    private static readonly Lazy<Scene> Simulated = new(() => SceneSimulator.Simulate(
        new SceneSettings
        {
            Seconds = 1.5,
            Microphones = new MicrophoneArray(SiteNotes.From(ModelFiles.Open("luvira", SiteNetwork.Kind)).ToArray()!.Positions),
            T60Seconds = 0.3,
            SnrDb = 20,
            KeepCleanAudio = true,
        },
        SoundLibrary.Synthetic(SyntheticSound.Speech),
        seed: 4));

    private static readonly Lazy<LocationMethod> Method = new(() => Wav2PosModel.Load("luvira"));

    private readonly List<string> warnings = [];

    private static Scene Scene => Simulated.Value;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void It_knows_the_published_array()
    {
        var published = MicrophoneArray.Load(Repository.Shared("real/luvira-microphones.txt"), LengthUnit.Millimetres);

        Assert.All(published.Zip(Scene.Microphones), pair =>
            Assert.InRange(pair.First.Position!.Value.DistanceTo(pair.Second.Position!.Value), 0, 0.001));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0, true)]
    [InlineData(2, false)]
    [InlineData(2, true)]
    public void It_locates_in_every_setup(int unmeasured, bool sourceAudio)
    {
        TrackPoint[] track = Locate(Unmeasure(unmeasured), Scene.Audio, sourceAudio);

        Assert.InRange(MedianError(track), 0, 0.3);
        Assert.Equal(unmeasured == 0 && !sourceAudio, track.SequenceEqual(Locate(Scene.Microphones, Scene.Audio)));
    }

    [Fact]
    public void It_does_without_a_missing_and_a_dead_microphone() =>
        Assert.InRange(
            MedianError(Locate(Scene.Microphones.Skip(1), [new float[Scene.Audio[0].Length], .. Scene.Audio[2..]])), 0, 0.3);

    [Fact]
    public void Origin_order_and_tape_measure_errors_change_nothing()
    {
        var origin = new Point3(5000, -300, 12);
        var random = new Random(1);
        Point3 Error() => new Point3(random.Normal(), random.Normal(), random.Normal()) * 0.01;

        TrackPoint[] moved = Locate(
            Scene.Microphones.Reverse()
                .Select(microphone => microphone with { Position = microphone.Position + origin + Error() }),
            [.. Scene.Audio.Reverse()]);

        Assert.Equal(Locate(Scene.Microphones, Scene.Audio), moved, (expected, actual) =>
            actual.Position.DistanceTo(expected.Position + origin) < 0.015);
        Assert.DoesNotContain(warnings, warning => warning.Contains("expects"));
    }

    [Fact]
    public void It_names_a_moved_microphone_and_refuses_another_array()
    {
        IEnumerable<Microphone> Moved(double metres) =>
            Scene.Microphones.Select(one =>
                one.Name == "mic3" ? one with { Position = one.Position + new Point3(metres, 0, 0) } : one);

        Locate(Moved(0.15), Scene.Audio);

        Assert.Contains(warnings, warning => warning.StartsWith("mic3 is 14 cm", StringComparison.Ordinal));
        Refusal.Says(() => Locate(Moved(0.6), Scene.Audio), "is not the array", "train site");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void It_recognises_which_of_its_places_an_unmeasured_microphone_has(int unmeasured)
    {
        Placement?[] found = Place(Unmeasure(unmeasured), Scene.Audio);

        Assert.All(found[unmeasured..], placement => Assert.Null(placement));
        Assert.All(found[..unmeasured], (placement, channel) =>
            Assert.InRange(placement!.Value.Position.DistanceTo(Scene.TruePositions[channel]), 0, 0.05));
    }

    [Fact]
    public void A_microphone_that_is_not_at_the_vacant_place_gets_a_wide_uncertainty()
    {
        Placement found = Place(Unmeasure(1), [Scene.Audio[4], .. Scene.Audio[1..]])[0]!.Value;

        Assert.InRange(found.UncertaintyMetres, 1, 5);
    }

    [Fact]
    public void Microphones_that_it_cannot_tell_apart_do_not_get_one_position()
    {
        float[] hiss = new Random(1).WhiteNoise(Scene.Audio[0].Length);
        using var audio = Recording.FromSamples([hiss, hiss, .. Scene.Audio[2..]], Acoustics.SampleRate);
        var finder = new MicrophoneFinder(Unmeasure(2), Method.Value, new LocatorOptions { Threads = 1, Warn = warnings.Add });

        FoundMicrophones found = finder.Find(audio, cancellation: Token);

        Assert.Single(found.Microphones, microphone => microphone.Position is null);
        Assert.Contains(warnings, warning => warning.Contains("cannot tell where"));
    }

    [Fact]
    public void Independent_noise_gives_no_rows()
    {
        var random = new Random(1);

        Assert.Empty(Locate(Scene.Microphones, [.. Scene.Audio.Select(_ => random.WhiteNoise(16000))]));
    }

    [Fact]
    public void Denoising_frees_each_channels_own_low_tone_from_noise()
    {
        var random = new Random(1);
        static float[] Tone(int hertz) => [.. Enumerable.Range(0, 4000).Select(n => MathF.Sin(MathF.Tau * hertz * n / 16000))];
        float[][] clean = [.. Enumerable.Range(0, 11).Select(channel => Tone(150 + (15 * channel)))];
        float[][] noisy = [.. clean.Select(tone => tone.Zip(random.WhiteNoise(4000), (a, b) => a + (0.7f * b)).ToArray())];
        using var audio = Recording.FromSamples(noisy, Acoustics.SampleRate);

        float[][] denoised = new Denoiser("luvira").Denoise(audio, Scene.Microphones, cancellation: Token);

        // The noise was as strong as the tone, and loses at least 6 dB.
        Assert.All(clean.Zip(denoised), pair =>
            Assert.InRange(TensorPrimitives.Distance(pair.First, pair.Second) / TensorPrimitives.Norm(pair.First), 0, 0.5));
    }

    private static MicrophoneArray Unmeasure(int count) =>
        new(Scene.Microphones.Select((microphone, channel) =>
            channel < count ? microphone with { Position = null } : microphone));

    private static Placement?[] Place(MicrophoneArray microphones, float[][] channels)
    {
        using var audio = Recording.FromSamples(channels, Acoustics.SampleRate);
        var job = new PlacementJob(microphones, new LocatorOptions { Threads = 1 }, audio, null, null, Token);
        return ((IMicrophonePlacer)Method.Value).PlaceMicrophones(job)!;
    }

    private static double MedianError(TrackPoint[] track) =>
        track.Select(row => row.Position.DistanceTo(Scene.PositionAt(1, row.TimeSeconds))).Order().ElementAt(track.Length / 2);

    private TrackPoint[] Locate(IEnumerable<Microphone> microphones, float[][] channels, bool sourceAudio = false)
    {
        using Recording audio = Recording.FromSamples(channels, Acoustics.SampleRate),
            emitted = Recording.FromSamples([Scene.SourceAudio!], Acoustics.SampleRate);
        var options = new LocatorOptions { Mode = TrackingMode.Untracked, Threads = 1, Warn = warnings.Add };
        return [.. new Locator(new MicrophoneArray(microphones), Method.Value, options)
            .Locate(audio, sourceAudio ? emitted : null, cancellation: Token)];
    }
}
