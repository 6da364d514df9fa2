using Wav2Pos.Audio;
using Wav2Pos.Evaluation;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.TestSupport;

/// <summary>Small simulated scenes, and short ways to locate and score them.</summary>
internal static class Scenes
{
    /// <summary>Dry and quiet enough for any method.</summary>
    public static SceneSettings Easy { get; } = new()
    {
        Seconds = 2,
        Room = Box.Room(6, 5, 3),
        MicrophoneCount = 8,
        T60Seconds = 0.15,
        SnrDb = 35,
        Directivity = 0,
        PositionErrorMetres = 0,
    };

    public static Scene Make(SceneSettings settings, SyntheticSound sound = SyntheticSound.Speech, int seed = 1) =>
        SceneSimulator.Simulate(settings, SoundLibrary.Synthetic(sound), seed);

    /// <summary>Locates the scene's audio, or other audio from its microphones. The bounds default to its room.</summary>
    public static TrackPoint[] Locate(
        this Scene scene, LocationMethod method, LocatorOptions? options = null, float[][]? audio = null)
    {
        using var recording = Recording.FromSamples(audio ?? scene.Audio, Acoustics.SampleRate);
        options ??= new LocatorOptions();
        var locator = new Locator(scene.Microphones, method, options with { Bounds = options.Bounds ?? scene.Room });
        return [.. locator.Locate(recording)];
    }

    /// <summary>A frame of the scene's first channels, with the usual window.</summary>
    public static FrameSpectra Analysed(this Scene scene, int channels, int index)
    {
        const int Window = 2 * Frame.Length;
        var frame = new Frame(channels, Window) { Index = index };
        var spectra = new FrameSpectra(channels, Window);
        for (int channel = 0; channel < channels; channel++)
        {
            float[] samples = scene.Audio.ElementAtOrDefault(channel) ?? scene.SourceAudio!;
            samples.AsSpan((index - 1) * Frame.Hop, Window).CopyTo(frame.Samples[channel]);
        }

        new FrameAnalyser(Math.Min(channels, scene.Audio.Length), Window).Analyse(frame, spectra);
        return spectra;
    }

    public static double MeanError(this Scene scene, IEnumerable<TrackPoint> track) =>
        new TrackScore(track, scene.Truth).MeanMetres;

    public static float[][] Noise(int channels, int samples, int seed = 1)
    {
        var random = new Random(seed);
        float[] Channel() => [.. Enumerable.Range(0, samples).Select(_ => random.NextSingle() - 0.5f)];
        return [.. Enumerable.Range(0, channels).Select(_ => Channel())];
    }

    public static void AssertSame(IReadOnlyList<TrackPoint> expected, IReadOnlyList<TrackPoint> actual, double metres)
    {
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Select(row => (row.TimeSeconds, row.Source)), actual.Select(row => (row.TimeSeconds, row.Source)));
        Assert.InRange(expected.Zip(actual).Max(rows => rows.First.Position.DistanceTo(rows.Second.Position)), 0, metres);
    }
}
