using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.TestSupport;

/// <summary>What every method that needs no training for a room must do. A test class per method derives from this.</summary>
public abstract class MethodContract(LocationMethod method)
{
    private static readonly Lazy<Scene> Walk = new(() => Scenes.Make(Scenes.Easy));

    [Theory]
    [InlineData(TrackingMode.Tracked, 0.04)]
    [InlineData(TrackingMode.Live, 0.06)]
    [InlineData(TrackingMode.Untracked, 0.1)]
    public void Follows_a_walking_talker(TrackingMode mode, double metres) =>
        Assert.InRange(Walk.Value.MeanError(Walk.Value.Locate(method, new() { Mode = mode })), 0, metres);

    [Fact]
    public void Places_a_still_source_in_one_confident_row()
    {
        Scene scene = Scenes.Make(Scenes.Easy with { SpeedMetresPerSecond = 0 });

        TrackPoint row = Assert.Single(scene.Locate(method, new() { Mode = TrackingMode.Static }));

        Assert.InRange(row.Position.DistanceTo(scene.Truth[0].Position), 0, 0.02);
        Assert.InRange(row.Confidence, 0.9, 1);
    }

    [Theory]
    [InlineData(TrackingMode.Tracked)]
    [InlineData(TrackingMode.Untracked)]
    [InlineData(TrackingMode.Static)]
    public void Inverted_channels_are_named_and_change_nothing(TrackingMode mode)
    {
        Scene scene = Scenes.Make(Scenes.Easy with { SpeedMetresPerSecond = 0, T60Seconds = 0.3 });
        List<string> warnings = [];
        var options = new LocatorOptions { Mode = mode, Warn = warnings.Add };
        static float[] Inverted(float[] channel) => [.. channel.Select(sample => -sample)];
        float[][] miswired = [.. scene.Audio.Select((channel, index) => index is 1 or 4 ? Inverted(channel) : channel)];

        Scenes.AssertSame(scene.Locate(method, options), scene.Locate(method, options, miswired), 1e-4);
        Assert.Contains("polarity of mic2, mic5 is inverted", Assert.Single(warnings));
    }

    [Fact]
    public void Order_and_origin_of_the_microphones_change_nothing()
    {
        Scene scene = Walk.Value;
        Point3 shift = new(512_345.678, -6_123_456.789, 1200);
        var moved = new MicrophoneArray(scene.Microphones.Reverse().Select(microphone => microphone.Position!.Value + shift));
        using var audio = Recording.FromSamples([.. Enumerable.Reverse(scene.Audio)], Acoustics.SampleRate);

        var options = new LocatorOptions { Bounds = new Box(shift, scene.Room.Max + shift) };
        IEnumerable<TrackPoint> track = new Locator(moved, method, options).Locate(audio);

        Scenes.AssertSame(scene.Locate(method), [.. track.Select(row => row with { Position = row.Position - shift })], 1e-4);
    }

    [Fact]
    public void Gain_and_offset_change_nothing()
    {
        float[][] faint = [.. Walk.Value.Audio.Select(channel => channel.Select(sample => (sample + 0.5f) * 1e-7f).ToArray())];

        Scenes.AssertSame(Walk.Value.Locate(method), Walk.Value.Locate(method, audio: faint), 0.002);
    }

    [Fact]
    public void The_number_of_threads_changes_nothing() => Scenes.AssertSame(
        Walk.Value.Locate(method, new() { Threads = 1 }),
        Walk.Value.Locate(method, new() { Threads = 3 }),
        1e-5);

    [Theory]
    [InlineData(1)]
    [InlineData(777)]
    [InlineData(int.MaxValue)]
    public void Pushed_blocks_of_any_size_give_the_track_of_a_file(int instants)
    {
        Scene scene = Walk.Value;
        var options = new LocatorOptions { Mode = TrackingMode.Live, Bounds = scene.Room };
        using LiveLocator live = new Locator(scene.Microphones, method, options).OpenStream(Acoustics.SampleRate);

        List<TrackPoint> rows = [.. Enumerable.Range(0, scene.Audio[0].Length).Chunk(instants).SelectMany(block =>
            live.Push([.. block.SelectMany(instant => scene.Audio.Select(channel => channel[instant]))]))];

        Scenes.AssertSame(scene.Locate(method, options), [.. rows, .. live.Finish()], 1e-4);
    }

    [Fact]
    public void An_untracked_row_hears_only_64_ms_on_each_side_of_its_frame()
    {
        Scene scene = Walk.Value;
        var options = new LocatorOptions { Mode = TrackingMode.Untracked };
        TrackPoint row = scene.Locate(method, options).Skip(8).MaxBy(row => row.Confidence);
        int centre = (int)Math.Round(row.TimeSeconds * Acoustics.SampleRate);
        float InWindow(float sample, int n) => n >= centre - 2048 && n < centre + 2048 ? sample : 0;
        float[][] cut = [.. scene.Audio.Select(channel => channel.Select(InWindow).ToArray())];

        TrackPoint[] track = scene.Locate(method, options, cut);

        Scenes.AssertSame([row], [.. track.Where(other => other.TimeSeconds == row.TimeSeconds)], 1e-5);
    }

    [Theory]
    [InlineData(TrackingMode.Tracked)]
    [InlineData(TrackingMode.Untracked)]
    [InlineData(TrackingMode.Static)]
    public void Silence_and_independent_noise_give_no_rows(TrackingMode mode)
    {
        static float[] WithPause(float[] noise) => [.. noise[..20_000], .. new float[8000], .. noise[20_000..]];
        float[][] audio = [.. Scenes.Noise(8, 40_000).Select(WithPause)];
        List<string> warnings = [];

        Assert.Empty(Walk.Value.Locate(method, new() { Mode = mode, Warn = warnings.Add }, audio));
        Assert.Contains("empty", Assert.Single(warnings));
    }

    [Theory]
    [InlineData(TrackingMode.Tracked)]
    [InlineData(TrackingMode.Untracked)]
    [InlineData(TrackingMode.Static)]
    public void A_pure_tone_is_never_confidently_misplaced(TrackingMode mode)
    {
        foreach (double snr in (double[])[15, 50, 83, 122])
        {
            SceneSettings settings = Scenes.Easy with { SpeedMetresPerSecond = 0, T60Seconds = 0.4, SnrDb = snr };
            Scene scene = Scenes.Make(settings, SyntheticSound.Tone, (int)snr);

            Assert.DoesNotContain(
                scene.Locate(method, new() { Mode = mode }),
                row => row.Confidence > 0.4 && row.Position.DistanceTo(scene.Truth[0].Position) > 0.3);
        }
    }

    [Fact]
    public void A_dead_channel_is_named_and_left_out()
    {
        Scene scene = Walk.Value;
        float[][] audio = [.. scene.Audio[..2], new float[scene.Audio[0].Length], .. scene.Audio[3..]];
        List<string> warnings = [];

        TrackPoint[] track = scene.Locate(method, new() { Warn = warnings.Add }, audio);

        Assert.Contains("mic3 is dead", Assert.Single(warnings));
        Assert.InRange(scene.MeanError(track), 0, 0.05);
    }

    [Fact]
    public void The_emitted_signal_makes_three_microphones_enough()
    {
        var corners = new MicrophoneArray([new Point3(0.2, 0.2, 0.1), new Point3(5.8, 0.3, 0.1), new Point3(3, 4.8, 0.1)]);
        Scene scene = Scenes.Make(Scenes.Easy with { Microphones = corners, SourceHeightMetres = new(1.2, 1.8) });
        using var audio = Recording.FromSamples(scene.Audio, 16_000);
        using var emitted = Recording.FromSamples([scene.SourceAudio!], 16_000);
        var locator = new Locator(scene.Microphones, method, new() { Bounds = scene.Room });

        Refusal.Says(() => locator.Locate(audio), "too few microphones", "--height");
        Assert.InRange(scene.MeanError(locator.Locate(audio, emitted)), 0, 0.06);
    }

    [Fact]
    public void Works_across_a_field_of_100_metres()
    {
        Point3[] posts =
        [
            new(1, 1, 1), new(71, 1, 7), new(71, 71, 1), new(1, 71, 7),
            new(36, 2, 4), new(70, 36, 0.5), new(36, 70, 7.5), new(30, 30, 0.2),
        ];
        Scene scene = Scenes.Make(Scenes.Easy with
        {
            Seconds = 3,
            Room = Box.Room(72, 72, 8),
            Absorption = new WallAbsorption(1),
            Microphones = new MicrophoneArray(posts),
            SpeedMetresPerSecond = 0,
        });

        Assert.InRange(scene.MeanError(scene.Locate(method)), 0, 0.2);
    }

    [Fact]
    public void Works_with_64_microphones()
    {
        Scene scene = Scenes.Make(Scenes.Easy with { MicrophoneCount = 64, Seconds = 1 });

        Assert.InRange(scene.MeanError(scene.Locate(method)), 0, 0.04);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Looking_for_three_sources_finds_as_many_as_there_are(int talkers)
    {
        Scene scene = Scenes.Make(Scenes.Easy with { SourceCount = talkers, MicrophoneCount = 10, Seconds = 3 });

        TrackPoint[] track = scene.Locate(method, new() { Sources = 3 });

        Assert.Equal(Enumerable.Range(1, talkers), track.Select(row => row.Source).Distinct().Order());
        Assert.InRange(scene.MeanError(track), 0, 0.15);
    }
}
