using Wav2Pos.Audio;
using Wav2Pos.Events;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Events;

public sealed class EventLocatorTests
{
    private static readonly Point3 Perch = new(12, 25, 7);

    [Theory]
    [InlineData(EventKind.Bats, 31, 1, 0.02)]
    [InlineData(EventKind.Bats, 2006, 2, 0.02)]
    [InlineData(EventKind.Claps, 31, 3, 0.1)]
    public void Each_sound_in_a_room_is_one_row_in_spite_of_its_echoes(EventKind kind, int seed, double seconds, double metres)
    {
        var scene = EventScene.Simulate(kind, seed, seconds);

        List<SoundEvent> sounds = Locate(scene, new() { Bounds = scene.Room });

        Assert.Equal(scene.Truth.Count, sounds.Count);
        Assert.All(scene.Truth.Zip(sounds), pair =>
        {
            Assert.InRange(pair.Second.Position.DistanceTo(pair.First.Position), 0, metres);
            Assert.Equal(pair.First.Seconds, pair.Second.Seconds, tolerance: 0.003);
        });
    }

    [Fact]
    public void Bursts_are_counted_and_the_uncertainty_holds_nine_shots_in_ten_without_being_vague()
    {
        List<(double Error, double Radius)> rows = [];
        int fired = 0;
        foreach (EventScene scene in Enumerable.Range(41, 10).Select(seed => EventScene.Simulate(EventKind.Shots, seed)))
        {
            TrueEvent Nearest(SoundEvent sound) => scene.Truth.MinBy(shot => Math.Abs(shot.Seconds - sound.Seconds));
            fired += scene.Truth.Count;
            rows.AddRange(Locate(scene, new() { Height = 1.5 })
                .Select(sound => (sound.Position.DistanceTo(Nearest(sound).Position), sound.UncertaintyMetres)));
        }

        Assert.InRange(rows.Count, 0.95 * fired, 1.03 * fired);
        Assert.InRange(rows.Count(row => row.Error <= row.Radius), 0.85 * rows.Count, rows.Count);
        Assert.InRange(rows.Count(row => row.Error <= row.Radius / 4), 0, 0.4 * rows.Count);
    }

    [Theory]
    [InlineData(384_000, 0.2, 0.002, 160_000, 90_000)]
    [InlineData(8_000, 4_900, 0.02, 200, 1_500)]
    public void The_smallest_and_the_largest_array_work(int rate, double size, double length, double fromHz, double toHz)
    {
        Point3[] corners =
            [new(0, 0, 0), new(0.7, 0, 0.1), new(0, 0.7, 0.1), new(0.7, 0.7, 0), new(0.3, 0.4, 0.5), new(0.6, 0.3, 0.3)];
        Point3 source = new Point3(0.2, 0.5, 0.15) * size;
        var field = new OpenField(rate, 0.3 + (size / 343), [.. corners.Select(corner => corner * size)]);

        SoundEvent sound = Assert.Single(field.Add(0.15, source, length, fromHz, toHz).Locate());

        Assert.InRange(sound.Position.DistanceTo(source), 0, Math.Min(0.01 * size, sound.UncertaintyMetres));
    }

    [Fact]
    public void A_distant_sound_gets_its_direction_and_a_radius_that_shows_its_range_to_be_unknown()
    {
        Point3 source = new(900, 500, 300), middle = new(20, 15, 5);

        SoundEvent sound = Assert.Single(new OpenField(16_000, 4, OpenField.Wood).Add(0, source, 0.1, 3000, 6000).Locate());

        Point3 found = sound.Position - middle, real = source - middle;
        Assert.InRange(found.Dot(real) / (found.Length * real.Length), 0.995, 1);
        Assert.InRange(sound.UncertaintyMetres, sound.Position.DistanceTo(source), double.MaxValue);
    }

    [Fact]
    public void A_sound_that_three_microphones_hear_is_dropped_once_and_noise_is_no_sound()
    {
        List<DropReason> reasons = [];
        OpenField field = new OpenField(16_000, 3, OpenField.Wood).Add(1, Perch, 0.1, 3000, 6000, 0, 3, 4);

        Assert.Empty(field.Locate(new() { Dropped = (_, reason) => reasons.Add(reason) }));
        Assert.Equal([DropReason.TooFewMicrophones], reasons);
    }

    [Fact]
    public void A_deaf_microphone_and_one_that_hears_only_an_echo_are_not_used()
    {
        Point3[] microphones = [.. OpenField.Wood, new(-10, 20, 4), new(50, 20, 3)];
        OpenField field = new OpenField(16_000, 2, microphones)
            .Add(0.5, Perch, 0.1, 3000, 6000, 0, 1, 2, 3, 4, 5)
            .Add(0.56, Perch, 0.1, 3000, 6000, 7);

        SoundEvent sound = Assert.Single(field.Locate());

        Assert.Equal((6, null, null), (sound.MicrophoneCount, sound.ArrivalSeconds[6], sound.ArrivalSeconds[7]));
        Assert.InRange(sound.Position.DistanceTo(Perch), 0, 0.2);
    }

    [Fact]
    public void Microphones_in_the_wrong_order_give_no_position()
    {
        Point3[] microphones = [.. OpenField.Wood, new(-10, 20, 4), new(50, 20, 3)];
        var field = new OpenField(16_000, 7, microphones) { Microphones = new([.. microphones[3..], .. microphones[..3]]) };
        List<DropReason> reasons = [];
        Array.ForEach([0, 1, 2, 3], call => field.Add(0.5 + (1.5 * call), new Point3(10 * call, 30, 5), 0.1, 3000, 6000));

        Assert.Empty(field.Locate(new() { Dropped = (_, reason) => reasons.Add(reason) }));
        Assert.Contains(DropReason.NoFit, reasons);
    }

    [Fact]
    public void A_recorder_whose_clock_is_off_is_left_out_and_named()
    {
        List<string> warnings = [];
        Point3[] perches = [Perch, new(30, 10, 4), new(8, 8, 9), new(25, 33, 5), new(35, 25, 8)];
        var field = new OpenField(16_000, 8, [.. OpenField.Wood, new(-10, 20, 4)]);
        foreach ((int call, Point3 perch) in perches.Index())
        {
            field.Add(0.5 + (1.5 * call), perch, 0.1, 3000, 6000, 0, 1, 2, 4, 5, 6);
            field.Add(0.7 + (1.5 * call), perch, 0.1, 3000, 6000, 3);
        }

        List<SoundEvent> sounds = field.Locate(new() { Warn = warnings.Add });

        Assert.Equal(perches, sounds.Select(sound => sound.Position), (a, b) => a.DistanceTo(b) < 0.3);
        Assert.All(sounds, sound => Assert.InRange(sound.UncertaintyMetres, 0, 5));
        Assert.Contains("channel 4 hears sounds too early or too late", Assert.Single(warnings));
    }

    [Theory]
    [InlineData(0.2)]
    [InlineData(0.02)]
    public void Clocks_that_all_disagree_give_a_warning_and_no_confident_error(double mostSeconds)
    {
        List<string> warnings = [];
        var scene = EventScene.Simulate(EventKind.Birds, seed: 2001);
        SetClocksOff(scene, mostSeconds, new Random(1));

        List<SoundEvent> sounds = Locate(scene, new() { Warn = warnings.Add });

        double Error(SoundEvent sound) =>
            scene.Truth.MinBy(call => Math.Abs(call.Seconds - sound.Seconds)).Position.DistanceTo(sound.Position);
        Assert.All(sounds, sound => Assert.InRange(Error(sound), 0, 3 * sound.UncertaintyMetres));
        Assert.Contains("clocks agree", Assert.Single(warnings));
    }

    [Fact]
    public void A_call_whose_middle_syllable_is_masked_is_one_row()
    {
        var scene = EventScene.Simulate(EventKind.Birds, seed: 2002);

        Assert.Equal(scene.Truth.Count, Locate(scene, new()).Count);
    }

    [Fact]
    public void One_signal_in_all_channels_gives_no_position_and_is_named()
    {
        List<string> warnings = [];
        OpenField field = new OpenField(16_000, 1, OpenField.Wood[..4]).Add(0.3, Perch, 0.1, 3000, 6000);
        Array.Fill(field.Audio, field.Audio[0]);

        Assert.Empty(field.Locate(new() { Warn = warnings.Add }));
        Assert.Contains("channel 2", Assert.Single(warnings));
    }

    [Fact]
    public void A_flat_array_warns_and_covers_the_mirror_image()
    {
        List<string> warnings = [];
        Point3 source = new(1, 2, 1.5);
        var field = new OpenField(48_000, 1, new(0, 0, 1), new(2, 0, 1), new(0, 0, 2.5), new(2, 0, 2.5), new(1, 0, 1.7));

        SoundEvent sound = Assert.Single(field.Add(0.3, source, 0.02, 15_000, 5_000).Locate(new() { Warn = warnings.Add }));

        Assert.InRange(sound.UncertaintyMetres, 3.9, 6);
        Assert.Contains("one plane", Assert.Single(warnings));
    }

    [Fact]
    public void A_height_above_the_ground_among_elevations_gets_a_warning()
    {
        List<string> warnings = [];
        var onHill = new MicrophoneArray(OpenField.Wood.Select(at => at with { Z = at.Z + 738 }));

        _ = new EventLocator(onHill, new() { Height = 2, Warn = warnings.Add });

        Assert.Contains("737 m under", Assert.Single(warnings));
    }

    [Fact]
    public void A_band_that_was_meant_in_kilohertz_gets_a_warning()
    {
        List<string> warnings = [];

        new OpenField(192_000, 0.1, OpenField.Wood).Locate(new() { Band = new(30, 80), Warn = warnings.Add });

        Assert.Contains("give 30000-80000", Assert.Single(warnings));
    }

    [Fact]
    public void The_end_of_padding_is_no_sound_even_where_it_fits_a_place()
    {
        var field = new OpenField(16_000, 3, OpenField.Wood);
        foreach ((float[] channel, Point3 microphone) in field.Audio.Zip(OpenField.Wood))
        {
            int start = (int)(16_000 * (1 + (microphone.DistanceTo(Perch) / 343)));
            for (int n = 0; n < channel.Length; n++)
            {
                channel[n] = n < start || n > start + 16_000 ? 0 : channel[n] + (0.01f * MathF.Cos(0.004f * (n - start)));
            }
        }

        Assert.Empty(field.Locate());
    }

    [Fact]
    public void Detections_pick_overlapping_sounds_by_band_and_one_sound_is_one_row_with_all_its_labels()
    {
        Point3 other = new(35, 8, 4);
        OpenField field =
            new OpenField(16_000, 3, OpenField.Wood).Add(1, Perch, 0.2, 1500, 3000).Add(1.05, other, 0.2, 7000, 5000);
        var tally = new DropTally();
        Detection[] detections =
        [
            new(1, 1.4, "wren") { Band = new(4800, 7200) },
            new(0.9, 1.4, "owl") { Band = new(1400, 3200), HeardAt = 3 },
            new(0, 3, "bird") { Band = new(1400, 3200), HeardAt = 0 },
            new(2.2, 2.6, "nothing"),
            new(500, 503, "later"),
        ];

        List<SoundEvent> sounds = field.Locate(new() { Detections = detections, Dropped = (_, reason) => tally.Add(reason) });

        Assert.Equal(["owl; bird", "wren"], sounds.Select(sound => sound.Label));
        Assert.All(sounds.Zip([Perch, other]), pair => Assert.InRange(pair.First.Position.DistanceTo(pair.Second), 0, 0.3));
        Assert.Equal("1 heard by too few microphones, 1 outside the audio's time or band", tally.ToString());
    }

    [Fact]
    public void Jobs_join_without_gap_or_repeat_wherever_they_are_cut()
    {
        // Calls come so often that one falls at every edge of a block.
        var field = new OpenField(8_000, 66, OpenField.Wood);
        double[] times =
            [.. Enumerable.Range(0, 12).SelectMany(call => new[] { 27.13 + (0.45 * call), 57.2 + (0.45 * call) }).Order()];
        Array.ForEach(times, time => field.Add(time, Perch, 0.03, 1000, 3000));

        List<SoundEvent> whole = field.Locate();
        double[] cuts = [0, Math.Round(whole[5].Seconds, 4), 60, 1000];
        IEnumerable<SoundEvent> joined =
            cuts.Zip(cuts[1..]).SelectMany(job => field.Locate(new() { StartSeconds = job.First, EndSeconds = job.Second }));

        Assert.Equal(times, whole.Select(sound => sound.Seconds), (a, b) => Math.Abs(a - b) < 0.01);
        Assert.Equal(
            whole.Select(sound => (sound.Seconds, sound.Position)), joined.Select(sound => (sound.Seconds, sound.Position)));
    }

    [Fact]
    public void What_cannot_be_answered_is_refused()
    {
        var field = new OpenField(16_000, 0.01, OpenField.Wood);

        Assert.Empty(field.Locate());
        Refusal.Says(() => field.Locate(new() { Band = new(30_000, 80_000) }), "reaches 8000 Hz");
        Refusal.Says(() => field.Locate(new() { StartSeconds = 5, EndSeconds = 5 }), "after the start");
        Refusal.Says(() => _ = new EventLocator(new MicrophoneArray(OpenField.Wood[..3])), "too few", "--height");
        Refusal.Says(() => _ = new EventLocator(new MicrophoneArray(OpenField.Wood.Select(at => at * 100))), "5000 m");
    }

    /// <summary>Moves each channel of a scene by its own time, of up to so many seconds either way.</summary>
    private static void SetClocksOff(EventScene scene, double mostSeconds, Random random)
    {
        foreach (float[] channel in scene.Audio)
        {
            int shift = (int)(random.Uniform(-mostSeconds, mostSeconds) * scene.SampleRate);
            Index cut = shift >= 0 ? shift : ^-shift;
            float[] moved = [.. channel[cut..], .. channel[..cut]];
            moved.CopyTo(channel, 0);
        }
    }

    private static List<SoundEvent> Locate(EventScene scene, EventOptions options)
    {
        using var recording = Recording.FromSamples(scene.Audio, scene.SampleRate);
        return [.. new EventLocator(scene.Microphones, options).Locate(recording)];
    }
}
