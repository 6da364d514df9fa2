using System.Numerics.Tensors;
using Wav2Pos.Conditioning;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Conditioning;

public sealed class SteadySourceTests
{
    private static readonly SceneSettings WithFan = Outcome.Room with { SteadySourceCount = 1, SteadySourceDb = -8 };
    private static readonly Lazy<Scene> Talker = new(() => Scenes.Make(WithFan));
    private static readonly Lazy<Scene> FanAlone = new(() => Scenes.Make(WithFan with { SourceCount = 0, Seconds = 4 }));

    [Theory]
    [InlineData(TrackingMode.Tracked, 1)]
    [InlineData(TrackingMode.Untracked, 1)]
    [InlineData(TrackingMode.Tracked, 2)]
    public void A_fan_is_placed_and_passed_over(TrackingMode mode, int sources)
    {
        var outcome = Outcome.Of(Talker.Value, new() { Mode = mode, Sources = sources });

        Assert.InRange(Assert.Single(outcome.SteadySources).DistanceTo(Talker.Value.SteadyPositions[0]), 0, 0.15);
        outcome.AssertWarns("steady source");
        Assert.InRange(outcome.MeanError, 0, mode == TrackingMode.Tracked ? 0.08 : 0.4);
        Assert.InRange(outcome.ConfidentAndWrong, 0, 0.03);
    }

    [Fact]
    public void In_a_file_a_fan_is_also_taken_from_under_the_talker()
    {
        SceneSettings loud = WithFan with { SteadySourceDb = 0, SnrDb = 50, T60Seconds = 0.2, OpeningSilenceSeconds = 2 };
        (Scene noisy, Scene clean) = (Scenes.Make(loud), Scenes.Make(loud with { SteadySourceCount = 0 }));
        var rig = new Rig(noisy.Microphones, new() { Bounds = noisy.Room });
        Range talking = (3 * Acoustics.SampleRate)..(4 * Acoustics.SampleRate);
        float Distortion(bool looksAhead)
        {
            List<float> passed = [];
            void Keep(float[][] block, int count) => passed.AddRange(block[0][..count]);
            var conditioner = new Conditioner(rig, DelayModel.GccPhat, SteadySourceMode.Ignore, looksAhead, Keep);
            conditioner.Write(noisy.Audio, noisy.Audio[0].Length);
            conditioner.Finish();
            return 1 - TensorPrimitives.CosineSimilarity(passed.ToArray()[talking], clean.Audio[rig.Channels[0]][talking]);
        }

        // Audio that cannot be looked ahead in has only the gate.
        Assert.InRange(Distortion(looksAhead: true) / Distortion(looksAhead: false), 0, 0.7);
    }

    [Fact]
    public void A_talker_at_rest_wins_though_the_fan_sounds_for_longer()
    {
        Scene scene = Scenes.Make(WithFan with { SpeedMetresPerSecond = 0, ClosingSilenceSeconds = 5 });

        TrackPoint row = Assert.Single(Outcome.Of(scene, new() { Mode = TrackingMode.Static, Sources = 2 }).Track);

        Assert.InRange(row.Position.DistanceTo(scene.PositionAt(1, 0)), 0, 0.05);
    }

    [Fact]
    public void A_fan_gets_no_rows_before_anyone_speaks_however_late_that_is()
    {
        Scene scene = Scenes.Make(WithFan with { Seconds = 18, OpeningSilenceSeconds = 15, ClosingSilenceSeconds = 0 });

        var outcome = Outcome.Of(scene);

        Assert.InRange(outcome.Track[0].TimeSeconds, 14.5, 16);
        Assert.InRange(outcome.MeanError, 0, 0.1);
    }

    [Fact]
    public void Live_a_fan_is_located_until_something_else_sounds_and_never_again()
    {
        Scene scene = Scenes.Make(WithFan with { Seconds = 9, OpeningSilenceSeconds = 3 });
        bool IsFan(TrackPoint row) => row.Position.DistanceTo(scene.SteadyPositions[0]) < 0.3;

        TrackPoint[] track = Outcome.Of(scene, new() { Mode = TrackingMode.Live }).Track;

        Assert.Contains(track, row => row.TimeSeconds < 3 && IsFan(row));
        Assert.DoesNotContain(track, row => row.TimeSeconds > 4.5 && IsFan(row));
    }

    [Fact]
    public void A_fridge_that_starts_midway_is_passed_over_from_its_first_sound()
    {
        Scene talker =
            Scenes.Make(WithFan with { SteadySourceCount = 0, Seconds = 5, ClosingSilenceSeconds = 1, StudioSeed = 3 });
        Scene fridge = Scenes.Make(WithFan with { SourceCount = 0, Seconds = 10, StudioSeed = 3 });
        float[][] audio = [.. talker.Audio.Zip(fridge.Audio, float[] (first, then) => [.. first, .. then.Select(x => 0.2f * x)])];

        var outcome = Outcome.Of(talker, audio: audio);

        Assert.Single(outcome.SteadySources);
        Assert.InRange(outcome.Track[^1].TimeSeconds, 3, 5.6);
    }

    [Theory]
    [InlineData(TrackingMode.Tracked)]
    [InlineData(TrackingMode.Static)]
    public void A_fan_that_is_all_there_is_is_located_unless_it_is_to_be_ignored(TrackingMode mode)
    {
        TrackPoint[] track = Outcome.Of(FanAlone.Value, new() { Mode = mode }).Track;
        var ignored = Outcome.Of(FanAlone.Value, new() { Mode = mode, SteadySources = SteadySourceMode.Ignore });

        Assert.InRange(track.Average(row => row.Position.DistanceTo(FanAlone.Value.SteadyPositions[0])), 0, 0.1);
        Assert.Empty(ignored.Track);
        ignored.AssertWarns("It is ignored");
    }

    [Fact]
    public void A_fan_that_is_kept_has_the_pauses()
    {
        TrackPoint last = Outcome.Of(Talker.Value, new() { SteadySources = SteadySourceMode.Keep }).Track[^1];

        Assert.InRange(last.Position.DistanceTo(Talker.Value.SteadyPositions[0]), 0, 0.15);
    }

    [Theory]
    [InlineData("speech")]
    [InlineData("music")]
    public void A_talker_or_a_loudspeaker_at_rest_is_no_steady_source(string kind)
    {
        var sounds = SoundLibrary.FromFolder(Repository.Shared($"corpus/test/{kind}"));
        SceneSettings settings = Outcome.Room with { SpeedMetresPerSecond = 0, ClosingSilenceSeconds = 0, SnrDb = new(20, 60) };

        Assert.All(Enumerable.Range(1, 4), seed => Assert.DoesNotContain(
            Outcome.Of(SceneSimulator.Simulate(settings, sounds, seed)).Warnings,
            warning => warning.Contains("steady", StringComparison.Ordinal)));
    }

    [Fact]
    public void Threads_and_the_size_of_blocks_change_nothing_with_a_fan()
    {
        Scene scene = Talker.Value;
        var options = new LocatorOptions { Mode = TrackingMode.Live, Bounds = scene.Room, Threads = 3 };
        using LiveLocator live =
            new Locator(scene.Microphones, LocationMethod.General(), options).OpenStream(Acoustics.SampleRate);

        List<TrackPoint> rows = [.. Enumerable.Range(0, scene.Audio[0].Length).Chunk(777).SelectMany(block =>
            live.Push([.. block.SelectMany(instant => scene.Audio.Select(channel => channel[instant]))]))];

        Scenes.AssertSame(Outcome.Of(scene, options).Track, [.. rows, .. live.Finish()], 1e-4);
    }
}
