using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Simulation;

public sealed class SceneSimulatorTests
{
    private static readonly SceneSettings Short = new() { Seconds = 1, MicrophoneCount = 4, KeepCleanAudio = true };

    public static TheoryData<SceneSettings, string> BadSettings => new()
    {
        { Short with { Seconds = double.NaN }, "length of a scene" },
        { Short with { Seconds = 1e9 }, "0.1 to 600 s" },
        { Short with { SnrDb = new(20, 10) }, "the smaller one first" },
        { Short with { MicrophoneCount = 4.5 }, "whole numbers" },
        { Short with { Room = Box.Room(7, 8, 2.5), T60Seconds = 0.1 }, "0.121 to 5 s" },
        { Short with { Faults = new() { DeadChannels = 5 } }, "dead channels cannot be 5" },
        { Short with { ClosingSilenceSeconds = 1 }, "0 to 0.9 s" },
        { Short with { Tour = true, SpeedMetresPerSecond = 0 }, "cannot make a tour" },
        { Short with { T60Seconds = 0.01 }, "cannot have a T60" },
        { Short with { Absorption = new WallAbsorption(0.001) }, "absorb more" },
        { Short with { SourceHeightMetres = 9 }, "does not fit" },
        { Short with { Room = Box.Room(3, 3, 3), Microphones = new([new(1, 1, 1), new Point3(4, 1, 1)]) }, "outside the room" },
    };

    [Theory]
    [MemberData(nameof(BadSettings), DisableDiscoveryEnumeration = true)]
    public void Bad_settings_are_refused_with_the_cause(SceneSettings settings, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Simulate(settings)).Message);

    [Fact]
    public void A_seed_gives_one_scene_on_any_thread()
    {
        Scene[] scenes = [.. Enumerable.Range(0, 4).AsParallel().AsOrdered().Select(i => Simulate(Short, seed: i / 3))];

        Assert.Equal(scenes[0].Audio, scenes[1].Audio);
        Assert.Equal(scenes[0].Audio, scenes[2].Audio);
        Assert.Equal(scenes[0].Truth, scenes[2].Truth);
        Assert.NotEqual(scenes[0].Room, scenes[3].Room);
    }

    [Fact]
    public void Settings_that_version_0_1_could_express_keep_the_text_by_which_checkpoints_know_them()
    {
        Assert.EndsWith("NoiseColour = 0 to 1, NoiseField = Independent }", Short.ToString());
        Assert.Contains("LivedIn = True", (Short with { LivedIn = true }).ToString());
        Assert.Contains("HissDb = -20", (Short with { Faults = new() { HissDb = -20 } }).ToString());
    }

    [Fact]
    public void Each_microphone_hears_the_source_audio_after_the_travel_time_that_the_truth_implies()
    {
        SceneSettings field = Short with { RoomSideMetres = 100, Absorption = new WallAbsorption(1), SpeedOfSound = 330 };
        Scene scene = Simulate(field with { SpeedMetresPerSecond = 2, PositionErrorMetres = 0 }, SyntheticSound.Machine);

        TruthPoint truth = scene.Truth[20];
        int at = (int)(truth.TimeSeconds * 16000);
        foreach ((float[] heard, Microphone microphone) in scene.Audio.Zip(scene.Microphones))
        {
            float[] emitted = Edges(scene.SourceAudio!)[(at - 64)..(at + 64)], edges = Edges(heard);
            int lag = Enumerable.Range(0, 8000).MaxBy(n => Measure.Correlation(emitted, edges[(at + n - 64)..(at + n + 64)]));
            Assert.Equal(truth.Position.DistanceTo(microphone.Position!.Value) * 16000 / 330, lag, 1.0);
        }

        Assert.Equal(0, scene.MeasuredT60Seconds);

        static float[] Edges(float[] signal) => Biquad.HighPass(2000).Apply([.. signal]);
    }

    [Theory]
    [InlineData(NoiseField.Independent, 0)]
    [InlineData(NoiseField.Independent, 1)]
    [InlineData(NoiseField.Diffuse, 2)]
    [InlineData(NoiseField.Point, 1)]
    public void Noise_has_the_level_and_colour_asked_for(NoiseField field, double colour)
    {
        SceneSettings settings = Short with { SnrDb = 12, NoiseField = field, NoiseColour = colour, GainSpreadDb = 0 };
        Scene scene = Simulate(settings with { TrebleDamping = 0 }, SyntheticSound.Machine);

        float[] clean = [.. scene.CleanAudio!.SelectMany(channel => channel)];
        float[] noise = Measure.Difference([.. scene.Audio.SelectMany(channel => channel)], clean);
        Assert.Equal(12, Measure.EnergyDb(clean) - Measure.EnergyDb(noise), 0.2);

        // Two octaves up, a band of white noise holds 6 dB more.
        Assert.Equal(
            6 * (1 - colour), Measure.EnergyDb(Measure.Band(noise, 2000)) - Measure.EnergyDb(Measure.Band(noise, 500)), 1.5);
    }

    [Fact]
    public void Sources_move_smoothly_within_their_limits_in_rooms_of_any_size()
    {
        var random = new Random(6);
        for (int seed = 0; seed < 24; seed++)
        {
            SceneSettings settings = Short with
            {
                Seconds = 3,
                RoomSideMetres = random.LogUniform(3, 100),
                T60Seconds = new(0.05, 0.7),
                SpeedMetresPerSecond = 2,
                Layout = (MicrophoneLayout)(seed % 4),
            };
            Scene scene = Simulate(settings, (SyntheticSound)(seed % 7), seed);

            Point3[] path = [.. scene.Truth.Select(point => point.Position)];
            Point3[] velocities = [.. path.Skip(1).Zip(path, (b, a) => (b - a) / 0.02)];
            Assert.All(path.Concat(scene.TruePositions), point => Assert.True(scene.Room.Contains(point)));
            Assert.All(path, point => Assert.InRange(point.Z, 0.5, 1.9));
            Assert.InRange(velocities.Max(velocity => velocity.Length), 1.5, 2.02);
            Assert.InRange(velocities.Skip(1).Zip(velocities, (b, a) => a.DistanceTo(b) / 0.02).Max(), 0, 20);
            Assert.Equal(0.9, scene.Audio.Max(channel => Levels.Peak(channel)), 1e-4);
            Assert.Contains(scene.Truth, point => point.Active);
        }
    }

    [Fact]
    public void The_room_already_reverberates_at_the_first_sample()
    {
        Scene scene = Simulate(Short with { SpeedMetresPerSecond = 0 }, SyntheticSound.Tone);

        Assert.Single(scene.Truth.Select(point => point.Position).Distinct());
        Assert.All(scene.CleanAudio!, channel =>
            Assert.Equal(Measure.EnergyDb(channel.AsSpan(8000, 400)), Measure.EnergyDb(channel.AsSpan(0, 400)), 0.5));
        Assert.InRange(scene.MeasuredT60Seconds / scene.NominalT60Seconds, 0.7, 1.6);
    }

    [Fact]
    public void The_papers_layout_has_a_microphone_on_each_face()
    {
        Scene scene = Simulate(Short with { Layout = MicrophoneLayout.SixFaces });

        Assert.Equal(6, scene.Audio.Length);
        Assert.All(scene.Microphones, (microphone, face) =>
            Assert.Equal(
                (face % 2 == 0 ? scene.Room.Min : scene.Room.Max)[face / 2], microphone.Position!.Value[face / 2], 0.051));
    }

    [Fact]
    public void Stated_positions_are_off_by_the_deviation_asked_for()
    {
        Scene scene = Simulate(
            Short with { Seconds = 0.1, MicrophoneCount = 64, PositionErrorMetres = 0.02, Layout = MicrophoneLayout.Scattered });

        double meanSquare = scene.Microphones.Zip(scene.TruePositions, (stated, real) =>
            Math.Pow(real.DistanceTo(stated.Position!.Value), 2)).Average();
        Assert.Equal(0.02, Math.Sqrt(meanSquare / 3), 0.003);
    }

    [Fact]
    public void Sources_that_take_turns_overlap_only_at_the_handover()
    {
        Scene scene =
            Simulate(Short with { Seconds = 8, MicrophoneCount = 1, SourceCount = 2, TakeTurns = true }, SyntheticSound.Machine);

        Assert.Null(scene.SourceAudio);
        Assert.All(scene.Truth.GroupBy(point => point.Source), source =>
            Assert.InRange(source.Count(point => point.Active), 80, 320));
        Assert.InRange(scene.Truth.GroupBy(point => point.TimeSeconds)
            .Count(instant => instant.All(point => point.Active)), 0, 25);
    }

    [Fact]
    public void Faults_strike_their_channels_and_leave_the_rest_of_the_scene_alone()
    {
        SceneSettings open = Short with { Absorption = new WallAbsorption(1), SnrDb = 60 };
        Scene sound = Simulate(open);
        Scene broken = Simulate(open with { Faults = new() { DeadChannels = 1, NoisyChannels = 1, BlockedMicrophones = 1 } });

        (int dead, int noisy, int blocked) = (broken.FaultyChannels[0], broken.FaultyChannels[1], broken.FaultyChannels[2]);
        int intact = Enumerable.Range(0, 4).Except(broken.FaultyChannels).Single();
        Assert.Equal(sound.Truth, broken.Truth);
        Assert.Equal(1, Measure.Correlation(sound.Audio[intact], broken.Audio[intact]), 1e-3);
        Assert.True(ChangeDb(dead) < -40);
        Assert.InRange(ChangeDb(noisy), 3, 40);
        Assert.InRange(ChangeDb(blocked), -34, -4);

        double ChangeDb(int m) => LevelDb(broken, m) - LevelDb(sound, m);
        double LevelDb(Scene scene, int m) => Measure.EnergyDb(scene.Audio[m]) - Measure.EnergyDb(scene.Audio[intact]);
    }

    [Fact]
    public void Clipping_flattens_peaks_and_unequal_responses_change_every_waveform()
    {
        Scene sound = Simulate(Short), clipped = Simulate(Short with { Faults = new() { ClippingDb = 12 } });
        Scene coloured = Simulate(Short with { Faults = new() { ResponseSpreadDb = 10 } });

        Assert.Equal(CountAbove(sound, 0.9 * Levels.Gain(-12)), CountAbove(clipped, 0.8999), 10.0);
        Assert.All(sound.Audio.Zip(coloured.Audio, Measure.Correlation), likeness => Assert.InRange(likeness, 0.2, 0.999));

        static int CountAbove(Scene scene, double level) =>
            scene.Audio.Sum(channel => channel.Count(sample => Math.Abs(sample) > level));
    }

    [Fact]
    public void A_source_that_faces_away_sounds_duller()
    {
        SceneSettings open = Short with { Absorption = new WallAbsorption(1), MicrophoneCount = 1 };
        Scene omni = Simulate(open with { Directivity = 0 });
        Scene away = Simulate(open with { Directivity = 1, Faults = new() { FacingAway = true } });

        Assert.InRange(BrightnessDb(away) - BrightnessDb(omni), -25, -4);

        static double BrightnessDb(Scene scene) =>
            Measure.EnergyDb(Measure.Band(scene.CleanAudio![0], 5000)) - Measure.EnergyDb(Measure.Band(scene.CleanAudio[0], 300));
    }

    private static Scene Simulate(SceneSettings settings, SyntheticSound sound = SyntheticSound.Speech, int seed = 1) =>
        SceneSimulator.Simulate(settings, SoundLibrary.Synthetic(sound), seed, TestContext.Current.CancellationToken);
}
